# shellcheck shell=bash
# What the run.sh of the Java SDK and of the Kotlin SDK share.

sdks=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# These JVMs live for seconds, so they do best with the quick compiler and one collector thread.
quick=(-XX:TieredStopAtLevel=1 -XX:+UseSerialGC)

# maven FOLDER ARGUMENT...
maven() {
  "$sdks/../scripts/install-packages.sh" sdk-java
  (cd "$1" && MAVEN_OPTS="${quick[*]} ${MAVEN_OPTS:-}" mvn --batch-mode --no-transfer-progress "${@:2}")
}

# Covers the Java SDK always, since the Kotlin one is built on it.
fingerprint() {
  find "$sdks"/{java,"$1"}/{pom.xml,src,examples} -type f -print0 | LC_ALL=C sort -z |
    xargs -0 sha256sum | sha256sum
}

# build SDK ARGUMENT...: a clean build, installed in the local Maven repository.
build() {
  local target=$sdks/$1/target sources
  sources=$(fingerprint "$1")
  rm -rf "$target"
  maven "$sdks/$1" "${@:2}" install dependency:copy-dependencies
  echo "$sources" >"$target/fingerprint"
}

is_built() {
  [[ $(cat "$sdks/$1/target/fingerprint" 2>/dev/null) == "$(fingerprint "$1")" ]]
}

# launch SDK CLASS ARGUMENT...
launch() {
  local target=$sdks/$1/target
  exec java "${quick[@]}" -cp "$target/classes:$target/test-classes:$target/dependency/*" "${@:2}"
}

# try_installed SDK PROGRAM [GOAL...]: runs src/it as a project of its own, outside the checkout.
try_installed() {
  project=$(mktemp -d)
  trap 'rm -rf "$project"' EXIT
  cp "$sdks/$1"/src/it/* "$project"
  maven "$project" --quiet "${@:3}" dependency:copy-dependencies
  (cd "$project" && java "${quick[@]}" -cp 'target/classes:target/dependency/*' "$2")
}

usage() {
  echo "Usage: $0 test | example | crosscheck CASES_FILE" >&2
  exit 2
}
