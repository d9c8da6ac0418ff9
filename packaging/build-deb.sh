#!/bin/bash
# Packs a finished build as a Debian package, and prints the file's name.
# Usage: build-deb.sh BUILD-FOLDER [OUTPUT-FOLDER]
set -euo pipefail
umask 022

here=$(cd "$(dirname "$0")" && pwd)
build=$(realpath "${1:?name the build folder}")
output=$(realpath "${2:-$build}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# dpkg-shlibdeps expects the layout of a source package.
root=$work/debian/saltgate
cd "$work"

DESTDIR=$root cmake --install "$build" --component program --prefix /usr --strip >&2
gzip -9n "$root/usr/share/man/man1/saltgate.1"
install -D -m 644 "$here/saltgate.service" "$root/lib/systemd/system/saltgate.service"
install -D -m 644 "$here/saltgate.yaml" "$root/etc/saltgate/saltgate.yaml"
install -D -m 755 -t "$root/DEBIAN" "$here"/debian/{postinst,prerm,postrm}
echo /etc/saltgate/saltgate.yaml >"$root/DEBIAN/conffiles"
(cd "$root" && find lib usr -type f -print0 | sort -z | xargs -0 md5sum >DEBIAN/md5sums)

printf 'Source: saltgate\n\nPackage: saltgate\nArchitecture: any\n' >debian/control
libraries=$(dpkg-shlibdeps -O "$root/usr/bin/saltgate")
version=$("$root/usr/bin/saltgate" --version)
version=${version##* }
architecture=$(dpkg --print-architecture)

cat >"$root/DEBIAN/control" <<END
Package: saltgate
Version: $version
Architecture: $architecture
Maintainer: ${DEBFULLNAME:-Saltgate maintainers} <${DEBEMAIL:-root@localhost}>
Installed-Size: $(du -sk "$root" | cut -f1)
Depends: ${libraries#shlibs:Depends=}, adduser, ca-certificates, procps, tzdata
Section: net
Priority: optional
Description: API request-signing gateway
 Saltgate stands in front of an API. It verifies the signatures of requests,
 issues short-lived ones to browsers, stops replays, and enforces permissions
 and limits.
END

package=$output/saltgate_${version}_$architecture.deb
dpkg-deb --root-owner-group -Zgzip --build "$root" "$package" >&2
echo "$package"
