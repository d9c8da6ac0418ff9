#!/bin/bash
# Tests the Java SDK, or runs its example or its cross-check.
set -euo pipefail
# shellcheck source=/dev/null
source "$(dirname "$0")/maven.sh"

prepare() {
  is_built java || build java --quiet -DskipTests >&2
}

case ${1:-}:$# in
  test:1)
    build java spotless:check
    try_installed java Installed.java
    ;;
  example:1)
    prepare
    launch java Example
    ;;
  crosscheck:2)
    prepare
    launch java saltgate.CrossCheck "$2"
    ;;
  *) usage ;;
esac
