#!/bin/sh
# Usage: build-tools.sh ARCH
# Puts the private Node and an npm into .cache/bin, for a system that has none fit to build with.
set -eu

if ! grep -q "^node-linux-$1 " packaging/node.lock; then
  echo "There is no private Node for $1, and this system's will not do:" >&2
  exec scripts/check-node.sh
fi
scripts/fetch/npm-package.sh "node-linux-$1"
scripts/fetch/npm-package.sh npm
[ ! -x .cache/bin/npm ] || exit 0
mkdir -p .cache/bin
chmod +x .cache/pinned/npm/bin/npm-cli.js
ln -sf "../pinned/node-linux-$1/bin/node" .cache/bin/node
ln -sf ../pinned/npm/bin/npm-cli.js .cache/bin/npm
rm -rf .cache/borrowed-npm
