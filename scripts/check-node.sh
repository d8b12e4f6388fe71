#!/bin/sh
# Stops with a clear message where Node is missing, or older than the build needs.
set -eu

version=$(node --version 2>/dev/null) || version=none
case $version in
none | v?.* | v1?.* | v20.?.* | v20.10.*)
  echo "fsvs needs Node 20.11 or later in PATH (found: $version); see docs/installing.md" >&2
  exit 1
  ;;
esac
