#!/bin/sh
# Unpacks Debian's fsvs, the reference for tests and benchmarks, into .cache/original.
set -eu

target=.cache/original
[ ! -x "$target/fsvs" ] || exit 0
rm -rf "$target"
scripts/unpack-packages.sh "$target/root" fsvs
# Its other libraries are among our own.
if grep -q '^Depends:.*libpcre3' "$target/root/.unpacked/fsvs"; then
  scripts/unpack-packages.sh "$target/root" libpcre3
fi
mkdir "$target/lib"
find "$target/root" -name 'lib*.so.*' -exec cp -a {} "$target/lib" \;
cat >"$target/fsvs" <<'SCRIPT'
#!/bin/sh
LD_LIBRARY_PATH=${0%/*}/lib exec "${0%/*}/root/usr/bin/fsvs" "$@"
SCRIPT
chmod +x "$target/fsvs"
