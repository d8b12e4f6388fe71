#!/bin/sh
# Usage: npm-package.sh NAME [VERSION INTEGRITY]
# Unpacks an npm package into .cache/pinned/NAME, if its archive has the pinned checksum. The pin
# comes from packaging/node.lock unless it is given. No script of the package runs.
set -eu

name=$1
# shellcheck disable=SC2046
[ $# = 3 ] || set -- $(awk -v name="$name" '$1 == name' packaging/node.lock)
if [ $# != 3 ]; then
  echo "packaging/node.lock pins no $name; see docs/installing.md" >&2
  exit 1
fi
version=$2 integrity=$3
target=.cache/pinned/$name

is_there() { [ "$(cat "$target/.integrity" 2>/dev/null)" = "$integrity" ]; }

if is_there; then exit 0; fi
mkdir -p "${target%/*}"
exec 9>>"$target.lock"
flock 9
if is_there; then exit 0; fi

scratch=$(mktemp -d "$PWD/$target.XXXXXX")
trap 'rm -rf "$scratch"' EXIT
echo "Fetching $name $version" >&2
npm=npm
npm --version >/dev/null 2>&1 || npm=scripts/fetch/borrowed-npm.sh
# npm itself does not retry a download that is cut off midway.
for attempt in 1 2 3; do
  if $npm pack --loglevel=error --no-update-notifier --pack-destination "$scratch" \
    "$name@$version" >/dev/null; then break; fi
  [ $attempt != 3 ] || exit 1
done

expected=$(echo "${integrity#sha512-}" | base64 -d | od -An -v -tx1 | tr -d ' \n')
if [ "$(cat "$scratch"/*.tgz | sha512sum)" != "$expected  -" ]; then
  echo "$name $version does not have the pinned checksum, and is not used" >&2
  exit 1
fi
tar -xzf "$scratch"/*.tgz -C "$scratch" --no-same-owner --exclude=package/include
echo "$integrity" >"$scratch/package/.integrity"
rm -rf "$target"
mv "$scratch/package" "$target"
