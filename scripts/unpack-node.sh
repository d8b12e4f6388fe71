#!/bin/sh
# Unpacks Node 24 into .cache/node-24. It exports another OpenSSL than Node 20, so tests try both.
set -eu

target=.cache/node-24
[ -x "$target/bin/node" ] && exit 0
rm -rf "$target" "$target.new"
mkdir -p "$target.new"
package=node-linux-$(node -p process.arch)@24
archive=$(npm pack --silent --pack-destination "$target.new" "$package" | tail -n 1)
tar -xzf "$target.new/$archive" -C "$target.new" package/bin/node
mv "$target.new/package" "$target"
rm -rf "$target.new"
