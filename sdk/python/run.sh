#!/bin/bash
# Usage: run.sh test | example | crosscheck CASES_FILE
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$here/../.." && pwd)
build=$root/build/sdk/python
python=$build/venv/bin/python
export PYTHONPYCACHEPREFIX=$build/bytecode PIP_DISABLE_PIP_VERSION_CHECK=1

prepare() {
  if ! cmp -s "$here/requirements-dev.txt" "$build/installed.txt"; then
    "$root/scripts/install-packages.sh" sdk-python
    /usr/bin/python3 -m venv "$build/venv"
    "$python" -m pip install -q --no-compile -r "$here/requirements-dev.txt"
    cp "$here/requirements-dev.txt" "$build/installed.txt"
  fi
} >&2

# try_install FOLDER SOURCE. With -S neither client is in sight, as neither may be needed.
try_install() {
  "$python" -m pip install -q --no-index --no-build-isolation --target "$1" "$2"
  test -f "$1/saltgate/py.typed"
  PYTHONPATH=$1 "$python" -S -c '
from saltgate import App, Request, Signer, Verifier
request = Signer("app", "key").sign(Request("GET", "/a"))
assert Verifier(lambda code: App(code, ["key"])).verify(request).code == "app"'
}

check_package() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch"
  "$python" -m pip wheel -q --no-index --no-build-isolation "$here"
  try_install from-wheel saltgate-*.whl
  mkdir -p repository/sdk
  cp -r "$here" repository/sdk/
  git init -q -b main repository
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@localhost commit -qm Package
  try_install from-git "git+file://$scratch/repository#subdirectory=sdk/python"
}

case ${1:-} in
  test)
    prepare
    cd "$here"
    "$python" -m ruff format --no-cache --check src tests examples
    "$python" -m ruff check --no-cache .
    "$python" -m mypy --strict --cache-dir "$build/mypy" src examples
    "$python" -m pytest -q -p no:cacheprovider
    check_package
    ;;
  example)
    prepare
    PYTHONPATH=$here/src exec "$python" "$here/examples/orders.py"
    ;;
  crosscheck)
    prepare
    PYTHONPATH=$here/src exec "$python" "$here/tests/crosscheck.py" "${2:?Name the file of cases.}"
    ;;
  *)
    echo "Usage: run.sh test | example | crosscheck CASES_FILE" >&2
    exit 2
    ;;
esac
