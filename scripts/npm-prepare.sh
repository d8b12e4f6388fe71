#!/bin/sh
# npm's `prepare`, which runs before a tarball is packed, also for an installation from git.
set -eu

# What npm installs runs on the user's Node, so that one must be new enough.
scripts/check-node.sh

# Standard output is npm's: `npm pack` prints the name of the tarball there.
make --no-print-directory build APT=no >&2

# For `npm install -g GIT-URL`, npm prepares its temporary clone with an inner `npm install` that
# inherits -g. That one links the clone into the global folder; the outer one then unpacks through
# the link, deletes the clone, and reports success. So once the inner one, which has the variable
# below, is over, the link is turned back into the empty folder that the outer one had made.
target=${npm_config_global_prefix:-}/lib/node_modules/fsvs
case $PWD in
*/_cacache/tmp/git-clone*)
  if [ -z "${_PACOTE_NO_PREPARE_:-}" ] && [ -L "$target" ] &&
    [ "$(readlink -f "$target")" = "$(pwd -P)" ]; then
    rm "$target"
    mkdir "$target"
  fi
  ;;
esac
