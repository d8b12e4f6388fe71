#!/bin/sh
# Usage: debian-root.sh FOLDER ARCHITECTURE PACKAGE...
# Unpacks Debian packages with all that they depend on into FOLDER, from this system's sources.
# Nothing is installed, no script of theirs runs, and it needs no root.
set -eu

folder=$1 architecture=$2
shift 2
[ "$(cat "$folder/.unpacked" 2>/dev/null)" != "$*" ] || exit 0

echo "Unpacking into $folder, with what they need: $*" >&2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch/lists/partial" "$scratch/archives/partial" "$scratch/root"
: >"$scratch/status"
# The system's hooks would act on the system's own lists and caches.
printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$scratch/apt.conf"

apt_get() {
  apt-get -qq -c "$scratch/apt.conf" -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=yes \
    -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
    -o Acquire::Languages=none -o Acquire::GzipIndexes=no -o Acquire::Retries=3 \
    -o Dir::Cache="$scratch" -o Dir::Cache::pkgcache=packages.bin \
    -o Dir::State::Lists="$scratch/lists" -o Dir::State::status="$scratch/status" \
    "$@" >>"$scratch/log" 2>&1
}

# One source that cannot be reached fails the update, though the others may hold all that we need.
apt_get update || true
apt_get install -y --download-only --no-install-recommends "$@" || {
  cat "$scratch/log" >&2
  exit 1
}
for archive in "$scratch"/archives/*.deb; do dpkg-deb -x "$archive" "$scratch/root"; done
rm -rf "$folder"
mkdir -p "${folder%/*}"
mv "$scratch/root" "$folder"
echo "$*" >"$folder/.unpacked"
