#!/bin/sh
# `make rescue`: builds one archive, in the folder $OUT, that runs fsvs on any Linux of this
# architecture that has /bin/sh.
set -eu
umask 022

fail() {
  echo "cannot build the rescue bundle: $1" >&2
  exit 1
}

[ "$(node -p 'Boolean(process.config.variables.node_shared)')" = false ] ||
  fail "this Node reads parts of itself from /usr/share; put one from nodejs.org first in PATH"

node=$(node -p process.execPath)
version=$(node -p 'require("./package.json").version')
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
bundle=$scratch/fsvs-rescue
lib=$bundle/lib
system=/usr/lib/$(${CC:-cc} -print-multiarch)

add_program() {
  mkdir -p "$lib"
  cp -R dist etc man "$bundle"
  cp packaging/rescue/fsvs docs/recovery.md "$bundle"
  cp "$node" "$lib/node"
  install -D -t "$bundle/tools" packaging/rescue/age
  cp "$(command -v age)" "$lib"
  ${CC:-cc} -O2 -Wall -Wextra -Werror -shared -fPIC -o "$lib/librelocate.so" \
    packaging/rescue/relocate.c -ldl
}

add_data() {
  cp -RL "$system/gconv" "$system/sasl2" "$lib"
  for locale in /usr/lib/locale/C.UTF-8 /usr/lib/locale/C.utf8; do
    [ ! -d $locale ] || install -D -m 644 -t "$lib/locale/C.utf8" $locale/LC_CTYPE
  done
  cp /etc/ssl/certs/ca-certificates.crt "$bundle"
}

# Prints the path of each library: those that are loaded by name, and all that anything links to.
libraries() {
  set -- "$system/libsvn_ra-1.so.1" "$system/libpcre2-8.so.0" "$system/libgdbm.so.6" \
    "$system/libnss_files.so.2" "$system/libnss_dns.so.2"
  printf '%s\n' "$@"
  # ldd fails for a program that is linked statically, which needs nothing.
  ldd "$@" "$lib/node" "$lib/age" "$lib"/*.so "$lib"/sasl2/*.so "$bundle"/dist/lib/*.so \
    "$bundle"/dist/lib/*.node >"$scratch/linked" 2>/dev/null || true
  if grep 'not found' "$scratch/linked" >&2; then fail "a library is missing"; fi
  sed -n 's/.* => \(.*\) (0x.*/\1/p' "$scratch/linked"
}

add_libraries() {
  libraries >"$scratch/libraries"
  sort -u "$scratch/libraries" | xargs cp -fL -t "$lib"
  cp -L "$(ldd "$node" | sed -n 's/^\t\(\/[^ ]*\) (0x.*/\1/p')" "$lib/ld.so"
}

add_licences() {
  mkdir "$bundle/licences"
  mv "$bundle/dist/licences.txt" "$bundle/licences/npm-packages"
  cp -R /usr/share/common-licenses "$bundle/licences"
  for file in "${node%/bin/*}/LICENSE" /usr/share/doc/nodejs/copyright; do
    [ ! -f "$file" ] || [ -e "$bundle/licences/node" ] || cp "$file" "$bundle/licences/node"
  done
  # dpkg knows a library below /lib or below /usr/lib, whichever its package named.
  owners=$({
    cat "$scratch/libraries"
    ls "$system"/sasl2/*.so
  } | sed 's|^/usr||; s|.*|&\n/usr&|' | sort -u | xargs dpkg-query -S 2>/dev/null | cut -d' ' -f1)
  # shellcheck disable=SC2046
  dpkg-query -W -f '${Package} ${Version}\n' age ca-certificates libc-bin $(echo "$owners" |
    sed -n 's/:$//p' | sort -u) >"$bundle/licences/versions"
  while read -r package _; do
    # Minimal systems are set up to install no documents.
    file=/usr/share/doc/$package/copyright
    if [ -f "$file" ]; then cp "$file" "$bundle/licences/$package"; else echo "missing: $file" >&2; fi
  done <"$bundle/licences/versions"
}

add_program
add_data
add_libraries
add_licences
"$bundle/fsvs" --version >/dev/null || fail "it does not run"
mkdir -p -- "$OUT"
archive=$OUT/fsvs-rescue-$version-$(uname -m).tar.gz
# Every live system unpacks gzip. Its best level would take five times as long, to save a tenth.
tar -c -I 'gzip -1' -C "$scratch" --owner=0 --group=0 --mode=u=rwX,go=rX fsvs-rescue >"$scratch/archive"
mv -- "$scratch/archive" "$archive"
printf 'Built %s\n' "$archive"
