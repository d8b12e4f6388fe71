#!/bin/sh
# Usage: unpack-packages.sh FOLDER PACKAGE...
# Unpacks Debian packages into FOLDER without installing them, so no script of theirs runs and no
# service starts. It needs no root. A package that FOLDER already holds is not fetched again.
set -eu

folder=$1
shift
for package; do
  shift
  [ -e "$folder/.unpacked/$package" ] || set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

echo "Unpacking into $folder: $*"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch/lists/partial" "$folder/.unpacked"

apt_get() (
  cd "$scratch"
  apt-get -qq -o APT::Sandbox::User="$(id -un)" -o Dir::Cache="$scratch" "$@"
)

# Where the system's package lists are missing or stale, we get lists of our own.
if ! apt_get download "$@" 2>/dev/null; then
  apt_get -o Dir::State::Lists="$scratch/lists" update >"$scratch/log" 2>&1 || true
  apt_get -o Dir::State::Lists="$scratch/lists" download "$@" || {
    cat "$scratch/log" >&2
    exit 1
  }
fi
for archive in "$scratch"/*.deb; do dpkg-deb -x "$archive" "$folder"; done
for package; do
  dpkg-deb -f "$scratch/${package}_"*.deb >"$folder/.unpacked/$package"
done
