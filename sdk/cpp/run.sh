#!/bin/bash
# Usage: run.sh test | example | crosscheck CASES_FILE | install PREFIX
# It builds in SALTGATE_BUILD, else beside SALTGATE_BIN, else in build/, if CMake has set one of
# them up. Otherwise it builds the library alone, in build/sdk/cpp.
set -euo pipefail

root=$(cd "$(dirname "$0")/../.." && pwd)
launcher=-DCMAKE_CXX_COMPILER_LAUNCHER=$(command -v ccache || true)
export CCACHE_BASEDIR=${CCACHE_BASEDIR:-$root}

# Shows a command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    echo "$output" >&2
    return 1
  }
}

make_targets() {
  "$root/scripts/install-packages.sh" build >&2
  for build in "${SALTGATE_BUILD:-}" "$(dirname "${SALTGATE_BIN:-/}")" "$root"/build{,/sdk/cpp}; do
    if grep -qsx 'CMAKE_PROJECT_NAME:STATIC=saltgate' "$build/CMakeCache.txt"; then break; fi
  done
  if [[ $build == "$root/build/sdk/cpp" && ! -e $build/build.ninja ]]; then
    quietly cmake -S "$root" -B "$build" -G Ninja -DSALTGATE_GATEWAY=OFF "$launcher"
  fi
  quietly cmake --build "$build" --parallel "$(nproc)" --target "$@"
}

install_library() {
  make_targets saltgate_client
  quietly cmake --install "$build" --component library --prefix "$1"
}

# consume NAME CMAKE_OPTION
consume() {
  quietly cmake -S "$scratch/consumer" -B "$scratch/$1" -G Ninja "$launcher" "$2"
  CCACHE_BASEDIR=$scratch quietly cmake --build "$scratch/$1" --parallel "$(nproc)"
  "$scratch/$1/consumer"
  echo "The library works when $1."
}

# The unit tests and the linters are those of the whole tree: `make test` and `make lint`.
test_packages() {
  "$root/scripts/install-packages.sh" sdk-cpp
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cp -r "$root/sdk/cpp/consumer" "$scratch"
  install_library "$scratch/prefix"
  consume installed "-DCMAKE_PREFIX_PATH=$scratch/prefix"

  git init -q -b main "$scratch/repository"
  cp -r "$root"/{CMakeLists.txt,cmake,include,messages,src} "$scratch/repository"
  git -C "$scratch/repository" add .
  git -C "$scratch/repository" -c user.name=test -c user.email= commit -qm "The working files"
  consume fetched "-DGIT_URL=file://$scratch/repository"
}

case ${1:-}:$# in
  test:1) test_packages ;;
  install:2) install_library "$2" ;;
  example:1 | crosscheck:2)
    make_targets "saltgate_$1"
    exec "$build/sdk/cpp/saltgate_$1" "${@:2}"
    ;;
  *)
    echo "Usage: $0 test | example | crosscheck CASES_FILE | install PREFIX" >&2
    exit 2
    ;;
esac
