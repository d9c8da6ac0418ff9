#!/bin/bash
# Tests the Kotlin SDK, or runs its example or its cross-check.
set -euo pipefail
# shellcheck source=/dev/null
source "$(dirname "$0")/../java/maven.sh"

# The Java SDK in the local repository may be another checkout's, so it is installed afresh.
build_both() {
  build java --quiet -DskipTests
  build kotlin "$@"
}

prepare() {
  is_built kotlin || build_both --quiet -DskipTests >&2
}

case ${1:-}:$# in
  test:1)
    build_both spotless:check
    try_installed kotlin InstalledKt kotlin:compile
    ;;
  example:1)
    prepare
    launch kotlin ExampleKt
    ;;
  crosscheck:2)
    prepare
    launch kotlin saltgate.kotlin.CrossCheckKt "$2"
    ;;
  *) usage ;;
esac
