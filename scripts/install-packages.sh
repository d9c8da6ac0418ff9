#!/bin/bash
# Installs what is missing of some groups of packages.txt. Usage: install-packages.sh GROUP...
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

list=$(dirname "$0")/packages.txt
policy=/usr/sbin/policy-rc.d
missing=()
services=()

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

is_installed() {
  dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# consider PACKAGE [OPTION...]
consider() {
  local package=$1 option service=
  shift
  for option in "$@"; do
    case $option in
      unless=*) if command -v "${option#*=}" >/dev/null; then return; fi ;;
      service=*) service=${option#*=} ;;
    esac
  done
  if ! is_installed "$package"; then
    missing+=("$package")
    # A service that is there already is its owner's business.
    if [[ -n $service && ! -e /etc/init.d/$service && ! -e /lib/systemd/system/$service.service ]]; then
      services+=("$service")
    fi
  fi
}

boost=
if grep -qsx 'VERSION_CODENAME=bookworm' /etc/os-release; then
  boost=1.81
fi

for wanted in "$@"; do
  if ! grep -q "^$wanted " "$list"; then
    echo "There is no group '$wanted' in $list." >&2
    exit 2
  fi
  while read -r -a words; do
    if [[ ${words[0]:-} == "$wanted" ]]; then
      consider "${words[1]/'{boost}'/$boost}" "${words[@]:2}"
    fi
  done <"$list"
done

if ((${#missing[@]} == 0)); then
  exit 0
fi
if ! command -v apt-get >/dev/null; then
  echo "This system has no apt-get. Going on, assuming that it has the like of: ${missing[*]}" >&2
  exit 0
fi
if ((EUID != 0)) && ! command -v sudo >/dev/null; then
  echo "Packages are missing and there is no sudo. Run this as root, then try again:" >&2
  echo "  apt-get update && apt-get install --no-install-recommends ${missing[*]}" >&2
  exit 1
fi

echo "Installing the missing packages: ${missing[*]}"
as_root apt-get update -qq ||
  echo "Some package lists could not be updated. Trying with those at hand." >&2

# Debian starts a server as it installs it, unless this file forbids that.
if ((${#services[@]} > 0)) && [[ ! -e $policy ]]; then
  trap 'as_root rm -f "$policy"' EXIT
  printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$policy"
fi
as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
  --no-remove -o DPkg::Lock::Timeout=300 "${missing[@]}"
for service in "${services[@]}"; do
  if [[ -e /etc/init.d/$service ]]; then
    as_root invoke-rc.d --quiet "$service" stop
    as_root update-rc.d "$service" disable
  elif command -v systemctl >/dev/null; then
    as_root systemctl --quiet disable "$service"
  fi
done
