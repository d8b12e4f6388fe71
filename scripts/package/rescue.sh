#!/bin/sh
# `make rescue`: builds one archive, in the folder $OUT, that runs fsvs on any Linux of this
# architecture that has /bin/sh.
. scripts/package/common.sh

[ "$machine" = "$(uname -m)" ] ||
  fail "the rescue bundle takes its libraries from this system: build it on $ARCH"

bundle=$scratch/fsvs-rescue
lib=$bundle/lib
system=/usr/lib/$(${CC:-cc} -print-multiarch)

add_program() {
  mkdir -p "$lib"
  cp -R dist etc man "$bundle"
  node scripts/package/add-node.js "$bundle/dist" "$ARCH"
  # The usual starter would use the live system's libraries.
  mv "$bundle/dist/lib/node" "$lib"
  ln -sf ../fsvs "$bundle/dist/fsvs"
  cp packaging/rescue/fsvs docs/recovery.md "$bundle"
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
  if grep 'not found' "$scratch/linked" >&2; then fail "a library for the rescue bundle is missing"; fi
  sed -n 's/.* => \(.*\) (0x.*/\1/p' "$scratch/linked"
}

add_libraries() {
  libraries >"$scratch/libraries"
  sort -u "$scratch/libraries" | xargs cp -fL -t "$lib"
  cp -L "$(ldd "$lib/node" | sed -n 's/^\t\(\/[^ ]*\) (0x.*/\1/p')" "$lib/ld.so"
}

add_licences() {
  mkdir "$bundle/licences"
  mv "$bundle/dist/licences.txt" "$bundle/licences/npm-packages"
  cp -R /usr/share/common-licenses "$bundle/licences"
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
"$bundle/fsvs" --version >/dev/null || fail "the rescue bundle does not run"
# Every live system unpacks gzip. Its best level would take five times as long, to save a tenth.
deliver_folder fsvs-rescue "fsvs-rescue-$version-$machine" 1
