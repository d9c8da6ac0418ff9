#!/bin/bash
# Usage: run.sh test | example | crosscheck CASES_FILE. The tests take in ../browser too.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
PATH=$here/node_modules/.bin:$PATH
export npm_config_audit=false npm_config_fund=false npm_config_update_notifier=false

build() (
  cd "$here"
  ../../scripts/install-packages.sh sdk-typescript
  if ! cmp -s package-lock.json node_modules/.installed; then
    npm ci --ignore-scripts
    cp package-lock.json node_modules/.installed
  fi
  if [[ ! -e dist/.built || -n $(find src test examples ./*.json -newer dist/.built) ]]; then
    tsc
    touch dist/.built
  fi
)

check() (
  cd "$here/.."
  prettier --check --ignore-path typescript/.gitignore '{typescript,browser}/**/*.{ts,js,mjs,json}'
  eslint --max-warnings=0 --config typescript/eslint.config.js typescript browser
  tsc --project browser
  node --test typescript/dist/test/*.test.js
)

try_packages() (
  folder=$(mktemp -d)
  trap 'rm -rf "$folder"' EXIT
  cd "$folder"
  npm pack --silent "$here" "$here/../browser"
  echo '{}' >package.json
  npm install --offline ./*.tgz
  cp "$here/test/installed.mjs" .
  node installed.mjs
)

case ${1:-} in
  test)
    build
    check
    try_packages
    ;;
  example)
    build >&2
    exec node "$here/dist/examples/orders.js"
    ;;
  crosscheck)
    build >&2
    exec node "$here/dist/test/crosscheck.js" "${2:?Name the file of cases.}"
    ;;
  *)
    echo "Usage: $0 test | example | crosscheck CASES_FILE" >&2
    exit 2
    ;;
esac
