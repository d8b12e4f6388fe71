#!/bin/sh
# Unpacks Debian's fsvs, the reference for tests and benchmarks, into .cache/original.
set -eu

target=.cache/original
[ -x "$target/fsvs" ] && exit 0
rm -rf "$target"
mkdir -p "$target"
cd "$target"
apt-get download -qq fsvs 2>/dev/null
depends=$(dpkg-deb -f fsvs_*.deb Depends | grep -oE 'libpcre3|libgdbm6[a-z0-9]*' || true)
# shellcheck disable=SC2086
[ -z "$depends" ] || apt-get download -qq $depends 2>/dev/null
for package in *.deb; do dpkg-deb -x "$package" root; done
mkdir lib
find root -name 'lib*.so.*' -exec cp -a {} lib \;
cat >fsvs <<'SCRIPT'
#!/bin/sh
LD_LIBRARY_PATH=${0%/*}/lib exec "${0%/*}/root/usr/bin/fsvs" "$@"
SCRIPT
chmod +x fsvs
