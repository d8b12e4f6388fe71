# shellcheck shell=sh disable=SC2034
# What the scripts that build a package share. They need no root, and leave their file in $OUT.
set -eu
umask 022

version=$(node -p 'require("./package.json").version')
node_version=$(awk -v name="node-linux-$ARCH" '$1 == name { print $2 }' packaging/node.lock)
maintainer="${DEBFULLNAME:-FSVS maintainers} <${DEBEMAIL:-fsvs@example.org}>"
: "${SOURCE_DATE_EPOCH:=$(git log -1 --format=%ct 2>/dev/null || date +%s)}"
export SOURCE_DATE_EPOCH

fail() {
  echo "$1" >&2
  exit 1
}

[ "$PRIVATE_NODE" = yes ] || fail "PRIVATE_NODE=$PRIVATE_NODE is only for make install"

case $ARCH in
x64) debian_architecture=amd64 machine=x86_64 ;;
arm64) debian_architecture=arm64 machine=aarch64 ;;
esac
case $LEVEL in
'' | [0-9]) ;;
*) fail "LEVEL must be a digit, from 0 (no compression) to 9, not: $LEVEL" ;;
esac

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
root=$scratch/root
home=$root/usr/lib/fsvs

# Every timer is on from the start. A service that can be enabled is off until the user does so.
timers=$(cd etc/systemd && echo *.timer)
services=$(cd etc/systemd && grep -lx '\[Install\]' -- *.service | xargs)

# Usage: add_system_files UNITS. It fills $root with what the .deb and the .rpm have in common.
add_system_files() {
  PREFIX=/usr DESTDIR=$root scripts/install.sh >/dev/null
  install -D -m 644 -t "$root/usr/share/doc/fsvs" docs/*.md
  cat packaging/debian/copyright "$home/dist/licences.txt" >"$root/usr/share/doc/fsvs/copyright"
  rm "$home/dist/licences.txt"
  gzip -9n "$root"/usr/share/man/man*/*
  install -D -m 755 -t "$root/etc/cron.daily" etc/cron.daily/fsvs
  install -D -m 644 -t "$root$1" etc/systemd/*.*
  if [ -d etc/systemd/user ]; then
    install -D -m 644 -t "$root/usr/lib/systemd/user" etc/systemd/user/*
  fi
  # As in FSVS 1.2's package, whose folders these are.
  mkdir -p "$root/etc/fsvs" "$root/var/spool/fsvs"

  # The distribution's tools cannot tell this for an architecture whose libraries are not installed.
  glibc=$(readelf -V "$home/dist/fsvs" "$home"/dist/lib/*.so "$home"/dist/lib/*node |
    sed -n 's/.*Name: GLIBC_\([0-9.]*\) .*/\1/p' | sort -V | tail -n 1)
}

# Prints a file of packaging/ with its @WORDS@ filled in. Call add_system_files first.
filled() {
  sed "s/@TIMERS@/$timers/; s/@SERVICES@/$services/; s/@VERSION@/$version/
    s/@NODE@/$node_version/; s/@GLIBC@/$glibc/" "$1"
}

# Usage: deliver FILE NAME
deliver() {
  mkdir -p -- "$OUT"
  mv -- "$1" "$OUT/$2"
  printf 'Built %s\n' "$OUT/$2"
}

# Usage: deliver_folder FOLDER NAME DEFAULT-LEVEL. The folder lies in $scratch.
deliver_folder() {
  tar -cf "$scratch/archive" -C "$scratch" --sort=name --owner=0 --group=0 --numeric-owner \
    --mode=u=rwX,go=rX --mtime="@$SOURCE_DATE_EPOCH" "$1"
  if [ "$LEVEL" = 0 ]; then
    deliver "$scratch/archive" "$2.tar"
  else
    gzip -n "-${LEVEL:-$3}" "$scratch/archive"
    deliver "$scratch/archive.gz" "$2.tar.gz"
  fi
}
