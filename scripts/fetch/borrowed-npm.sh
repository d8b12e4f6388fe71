#!/bin/sh
# Runs the distribution's npm from .cache, without installing it or its Node. It serves only to
# fetch the private Node on a system that has no npm. Paths among the arguments must be absolute.
set -eu

if ! command -v apt-get >/dev/null; then
  echo "npm is needed to fetch the private Node: install it, in any version" >&2
  exit 1
fi
root=$PWD/.cache/borrowed-npm
scripts/install-packages.sh ca-certificates >&2
scripts/fetch/debian-root.sh "$root" "$(dpkg --print-architecture)" npm
cd "$root"

# Debian's Node reads parts of itself from fixed paths. These become relative, at the same length.
library=$(find usr/lib -type f -name 'libnode.so.*')
sed -i 's|/usr/share/nodejs/|usr/share/nodejs//|g' "$library"
# The system's loader works only with its own C library.
find . -name libc.so.6 -delete

libraries=${library%/*}
export LD_LIBRARY_PATH="$root/$libraries:$root/${libraries#usr/}"
export NODE_PATH="$root/usr/share/nodejs:$root/$libraries/nodejs"
exec usr/bin/node usr/share/nodejs/npm/bin/npm-cli.js "$@"
