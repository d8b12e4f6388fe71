#!/bin/sh
# Fails with a clear message unless PATH has a Node that can build fsvs, and an npm.
set -eu

version=$(node --version 2>/dev/null) || version=none
case $version in
none | v?.* | v1?.* | v20.?.* | v20.10.*)
  echo "fsvs needs Node 20.11 or later in PATH (found: $version); see docs/installing.md" >&2
  exit 1
  ;;
esac
if ! command -v npm >/dev/null; then
  echo "fsvs needs npm in PATH to be built; see docs/installing.md" >&2
  exit 1
fi
