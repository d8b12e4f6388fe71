#!/bin/sh
# `make tarball`: builds an archive of what `make install` installs. It runs wherever it is unpacked.
. scripts/package/common.sh

PREFIX=/fsvs DESTDIR=$scratch scripts/install.sh >/dev/null
install -D -m 644 -t "$scratch/fsvs/share/doc/fsvs" docs/*.md
deliver_folder fsvs "fsvs-$version+node$node_version-linux-$machine" 6
