#!/bin/bash
# Unpacks Debian's Lua module for nginx, and what else it lacks. Usage: unpack-nginx-lua.sh FOLDER
# Installing it would remove the LuaJIT that other packages use, so the system is left as it is.
set -euo pipefail

folder=${1:?Name the folder to unpack into.}
if [[ -d $folder ]]; then
  exit 0
fi

mkdir -p "$(dirname "$folder")"
work=$(mktemp -d "$folder.XXXXXX")
trap 'rm -rf "$work"' EXIT
mkdir "$work/root"
packages=$(apt-get install --simulate --no-install-recommends libnginx-mod-http-lua |
  awk '$1 == "Inst" { print $2 }')
for package in $packages; do
  (cd "$work" && apt-get download -qq "$package" && dpkg-deb --extract "$package"_*.deb root)
done
mv "$work/root" "$folder"
