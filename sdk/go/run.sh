#!/bin/bash
# Usage: run.sh test | example | crosscheck CASES_FILE
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
out=$here/../../build/sdk/go
export GOFLAGS='-buildvcs=false -trimpath' GOWORK=off CGO_ENABLED=0

prepare() {
  "$here/../../scripts/install-packages.sh" sdk-go
  mkdir -p "$out"
}

build() (
  prepare
  cd "$here"
  go build -o "$out/" "$1"
)

check() (
  cd "$here"
  unformatted=$(gofmt -l .)
  if [[ -n $unformatted ]]; then
    echo "Run gofmt -w on: $unformatted" >&2
    exit 1
  fi
  go vet ./...
  go test -count=1 .
)

# consume FOLDER REPLACEMENT
consume() (
  cp -r "$here/testdata/consumer" "$1"
  cd "$1"
  cp "$here/go.sum" .
  go mod init consumer
  go mod edit -require saltgate@v0.1.0 -replace "saltgate=$2"
  go run -mod=mod .
)

try_installs() (
  folder=$(mktemp -d)
  trap 'rm -rf "$folder"' EXIT
  tar -czf "$out/saltgate-go-0.1.0.tar.gz" -C "$here/.." go
  mkdir -p "$folder/repository/sdk"
  tar -xzf "$out/saltgate-go-0.1.0.tar.gz" -C "$folder/repository/sdk"
  consume "$folder/from-archive" "$folder/repository/sdk/go"

  cd "$folder/repository"
  git init -q
  git add .
  git -c user.name=test -c user.email=test@saltgate.invalid -c commit.gpgsign=false commit -qm Test
  # A module cache of its own, fed from the real one, keeps this made-up commit out of that.
  downloads=$(go env GOMODCACHE)/cache/download
  export GOPROXY=file://$downloads GOMODCACHE=$folder/modules GOFLAGS="$GOFLAGS -modcacherw"
  export GOPRIVATE=saltgate.invalid GOSUMDB=off GIT_CONFIG_COUNT=3
  export GIT_CONFIG_KEY_0=url.file://$PWD.insteadOf GIT_CONFIG_VALUE_0=https://saltgate.invalid/sdk
  export GIT_CONFIG_KEY_1=protocol.allow GIT_CONFIG_VALUE_1=never
  export GIT_CONFIG_KEY_2=protocol.file.allow GIT_CONFIG_VALUE_2=always
  consume "$folder/from-git" "saltgate.invalid/sdk.git/sdk/go@$(git rev-parse HEAD)"
)

case ${1:-} in
  test)
    prepare
    check
    try_installs
    ;;
  example)
    build ./examples/orders >&2
    exec "$out/orders"
    ;;
  crosscheck)
    build ./internal/crosscheck >&2
    exec "$out/crosscheck" "${2:?Name the file of cases.}"
    ;;
  *)
    echo "Usage: $0 test | example | crosscheck CASES_FILE" >&2
    exit 2
    ;;
esac
