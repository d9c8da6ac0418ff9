#!/bin/bash
# Usage: run.sh test | example | crosscheck CASES_FILE
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)

prepare() {
  "$here/../../scripts/install-packages.sh" sdk-php >&2
}

# try_install FOLDER REPOSITORY_TYPE URL VERSION
try_install() (
  mkdir "$1"
  cd "$1"
  printf '{"repositories": [{"type": "%s", "url": "%s"}, {"packagist.org": false}],
    "require": {"saltgate/saltgate": "%s"}}' "$2" "$3" "$4" >composer.json
  composer update --quiet --no-audit
  php <<'PHP'
<?php
require 'vendor/autoload.php';
$request = (new Saltgate\Signer('app', 'key'))->sign(new Saltgate\Request('GET', '/a'));
$verifier = new Saltgate\Verifier(fn ($code) => new Saltgate\App($code, ['key']));
exit($verifier->verify($request)->code === 'app' ? 0 : 1);
PHP
)

check_package() {
  export COMPOSER_HOME=$scratch/home COMPOSER_ALLOW_SUPERUSER=1 COMPOSER_NO_INTERACTION=1
  cd "$scratch"
  cp -r "$here" repository
  composer --quiet --working-dir=repository archive --format=tar --dir="$scratch/packages"
  try_install from-archive artifact "$scratch/packages" 0.1.0
  git init -q -b main repository
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@localhost commit -qm Package
  try_install from-git vcs "file://$scratch/repository" dev-main
}

case ${1:-} in
  test)
    prepare
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    cd "$here"
    phpcs -q --standard=PSR12 --extensions=php .
    HOME=$scratch phpmd src text phpmd.xml
    phpunit --do-not-cache-result --bootstrap autoload.php tests
    check_package
    ;;
  example)
    prepare
    exec php "$here/examples/orders.php"
    ;;
  crosscheck)
    prepare
    exec php "$here/tests/crosscheck.php" "${2:?Name the file of cases.}"
    ;;
  *)
    echo "Usage: run.sh test | example | crosscheck CASES_FILE" >&2
    exit 2
    ;;
esac
