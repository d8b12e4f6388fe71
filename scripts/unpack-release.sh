#!/bin/sh
# Builds the first release from git's history into .cache/release, for the tests that open its state.
set -eu

commit=fd456fd
target=.cache/release
[ ! -e "$target/built" ] || exit 0
if ! git cat-file -e "$commit^{commit}" 2>/dev/null; then
  echo "git's history here lacks the release $commit"
  exit 0
fi
rm -rf "$target"
mkdir -p "$target"
git archive "$commit" etc native scripts src package.json tsconfig.json | tar -x -C "$target"
ln -s ../../node_modules "$target/node_modules"
(cd "$target" && node scripts/build.js)
touch "$target/built"
