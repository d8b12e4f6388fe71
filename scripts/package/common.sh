# shellcheck shell=sh disable=SC2034
# What the scripts that build a package share. They need no root, and leave their file in $OUT.
set -eu
umask 022

version=$(node -p 'require("./package.json").version')
node_version=$(awk -v name="node-linux-$ARCH" '$1 == name { print $2 }' packaging/node.lock)
maintainer="${DEBFULLNAME:-FSVS maintainers} <${DEBEMAIL:-fsvs@example.org}>"
: "${SOURCE_DATE_EPOCH:=$(git log -1 --format=%ct 2>/dev/null || date +%s)}"
export SOURCE_DATE_EPOCH PRIVATE_NODE=yes

case $ARCH in
x64) debian_architecture=amd64 machine=x86_64 ;;
arm64) debian_architecture=arm64 machine=aarch64 ;;
esac
case $LEVEL in
'' | [0-9]) ;;
*)
  echo "LEVEL must be a digit, from 0 (no compression) to 9, not: $LEVEL" >&2
  exit 1
  ;;
esac

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Every timer is on from the start. A service that can be enabled is off until the user does so.
timers=$(cd etc/systemd && echo *.timer)
services=$(cd etc/systemd && grep -lx '\[Install\]' -- *.service | xargs)

# Prints a file of packaging/ with its @WORDS@ filled in.
filled() {
  sed "s/@TIMERS@/$timers/; s/@SERVICES@/$services/; s/@NODE@/$node_version/" "$1"
}

# Usage: add_system_files ROOT UNITS. It adds the program, documents and daily jobs of a package.
add_system_files() {
  PREFIX=/usr DESTDIR=$1 scripts/install.sh >/dev/null
  install -D -m 644 -t "$1/usr/share/doc/fsvs" docs/*.md
  cat packaging/debian/copyright "$1/usr/lib/fsvs/dist/licences.txt" >"$1/usr/share/doc/fsvs/copyright"
  rm "$1/usr/lib/fsvs/dist/licences.txt"
  gzip -9n "$1"/usr/share/man/man*/*
  install -D -m 755 -t "$1/etc/cron.daily" etc/cron.daily/fsvs
  install -D -m 644 -t "$1$2" etc/systemd/*.*
  [ ! -d etc/systemd/user ] || install -D -m 644 -t "$1/usr/lib/systemd/user" etc/systemd/user/*
  # As in FSVS 1.2's package, whose folders these are.
  mkdir -p "$1/etc/fsvs" "$1/var/spool/fsvs"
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
