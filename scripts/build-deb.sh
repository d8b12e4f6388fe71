#!/bin/sh
# `make deb`: builds a Debian package from dist/, in the folder $OUT. It needs no root.
set -eu
umask 022

version=$(node -p 'require("./package.json").version')
architecture=$(dpkg --print-architecture)
maintainer="${DEBFULLNAME:-FSVS maintainers} <${DEBEMAIL:-fsvs@example.org}>"
: "${SOURCE_DATE_EPOCH:=$(git log -1 --format=%ct 2>/dev/null || date +%s)}"
export SOURCE_DATE_EPOCH

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
root=$scratch/debian/fsvs
home=$root/usr/lib/fsvs
doc=$root/usr/share/doc/fsvs

add_program() {
  PREFIX=/usr DESTDIR=$root scripts/install.sh >/dev/null
  # Hooks run as root, and must get the Node that the package depends on, whatever PATH says.
  sed -i '1s|.*|#!/usr/bin/node|' "$home/dist/fsvs"
  chmod 644 "$home/dist/lib/libfsvs.so"
  strip --strip-unneeded -R .comment "$home/dist/lib/libfsvs.so" "$home/dist/lib/koffi.node"
  mv "$root/usr/share/zsh/site-functions" "$root/usr/share/zsh/vendor-completions"
  rm -r "$home/etc/dnf" "$home/etc/pacman"
  # As in FSVS 1.2's package, whose folders these are.
  mkdir -p "$root/etc/fsvs" "$root/var/spool/fsvs"
}

add_hooks() {
  install -D -m 644 -t "$root/etc/apt/apt.conf.d" etc/apt/80fsvs
  install -D -m 755 -t "$root/etc/cron.daily" etc/cron.daily/fsvs
  # Where the system keeps its units depends on how far it has merged /lib into /usr.
  units=/lib/systemd/system
  if dpkg-query -S /usr/lib/systemd/system/apt-daily.timer >/dev/null 2>&1; then units=/usr$units; fi
  install -D -m 644 -t "$root$units" etc/systemd/*
}

add_documents() {
  install -D -m 644 -t "$doc" docs/*.md
  cat packaging/debian/copyright "$home/dist/licences.txt" >"$doc/copyright"
  rm "$home/dist/licences.txt"
  cat >"$doc/changelog" <<TEXT
fsvs ($version) unstable; urgency=medium

  * Version $version, built from its source tree.

 -- $maintainer  $(date -R -u -d "@$SOURCE_DATE_EPOCH")
TEXT
  gzip -9n "$doc/changelog" "$root"/usr/share/man/man*/*
}

add_control_files() {
  mkdir "$root/DEBIAN"
  install -m 755 -t "$root/DEBIAN" packaging/debian/postinst packaging/debian/prerm \
    packaging/debian/postrm
  # dpkg-shlibdeps insists on this file, though it needs nothing from it.
  : >"$scratch/debian/control"
  linked=$(cd "$scratch" && dpkg-shlibdeps -O --warnings=0 "$home"/dist/lib/*.so "$home"/dist/lib/*.node)
  cat - packaging/debian/control >"$scratch/control" <<TEXT
Package: fsvs
Version: $version
Architecture: $architecture
Maintainer: $maintainer
Installed-Size: $(du -sk --apparent-size "$root" | cut -f1)
TEXT
  sed "s/@LINKED@/${linked#*=}/" "$scratch/control" >"$root/DEBIAN/control"
  (
    cd "$root"
    find etc -type f -printf '/%p\n' | sort >DEBIAN/conffiles
    find . -type f ! -path './DEBIAN/*' ! -path './etc/*' -printf '%P\n' | sort |
      xargs md5sum >DEBIAN/md5sums
  )
}

add_program
add_hooks
add_documents
add_control_files
mkdir -p -- "$OUT"
package=$OUT/fsvs_${version}_$architecture.deb
dpkg-deb --root-owner-group -Zxz --build -- "$root" "$package" >/dev/null
printf 'Built %s\n' "$package"
