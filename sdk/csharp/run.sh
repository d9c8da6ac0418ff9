#!/bin/bash
# Builds and runs the C# SDK with Mono. Usage: run.sh test | pack | example | crosscheck CASES_FILE
set -euo pipefail
shopt -s globstar

here=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$here/../.." && pwd)
build=$root/build/sdk/csharp
library=("$here"/src/**/*.cs)

compile() {
  mcs -codepage:utf8 -warn:4 -warnaserror -optimize -r:System.Net.Http "$@" >&2
}

# make_file NAME ARGUMENT...: compiles, unless NAME is newer than everything in this folder.
make_file() {
  local file=$build/$1
  shift
  if [[ ! -e $file || -n $(find "$here" -newer "$file" -print -quit) ]]; then
    compile -out:"$file" "$@"
  fi
}

make_library() {
  make_file Saltgate.dll -target:library -doc:"$build/Saltgate.xml" "${library[@]}"
}

make_example() {
  make_library
  make_file Example.exe -r:"$build/Saltgate.dll" "$here/example/Example.cs"
}

pack() {
  python3 "$here/package/pack.py" "$here/Saltgate.csproj" "$build"
}

try_package() {
  outside=$(mktemp -d)
  trap 'rm -rf "$outside"' EXIT
  python3 -m zipfile -e "$(pack)" "$outside/package"
  cp "$outside/package/lib/netstandard2.0/Saltgate.dll" "$here/package/Consumer.cs" "$outside"
  (cd "$outside" && compile -r:Saltgate.dll Consumer.cs && mono Consumer.exe)
}

"$root/scripts/install-packages.sh" sdk-csharp >&2
mkdir -p "$build"

case ${1:-} in
  test)
    clang-format-19 --dry-run --Werror "$here"/**/*.cs
    make_example
    make_file Tests.exe "${library[@]}" "$here"/tests/*.cs
    mono "$build/Tests.exe" "$root/tests/vectors"
    try_package
    ;;
  pack)
    make_library
    pack
    ;;
  example)
    make_example
    exec mono "$build/Example.exe"
    ;;
  crosscheck)
    make_file Crosscheck.exe "${library[@]}" "$here/tests/Data.cs" "$here/crosscheck/Crosscheck.cs"
    exec mono "$build/Crosscheck.exe" "${2:?Give the file of cases.}"
    ;;
  *)
    echo "Usage: run.sh test | pack | example | crosscheck CASES_FILE" >&2
    exit 2
    ;;
esac
