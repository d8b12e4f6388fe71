#!/bin/sh
# `make rpm`: builds a package for Fedora, RHEL and their kin.
. scripts/package/common.sh

add_system_files /usr/lib/systemd/system
rm -r "$home/etc/apt" "$home/etc/pacman"
install -D -m 644 -t "$root/etc/dnf/libdnf5-plugins/actions.d" etc/dnf/fsvs.actions

filled packaging/rpm/fsvs.spec >"$scratch/fsvs.spec"
if [ "$LEVEL" = 0 ]; then payload=w0.gzdio; else payload=w${LEVEL:-6}.xzdio; fi
FSVS_FILES=$root rpmbuild -bb --target "$machine-linux" -D "_topdir $scratch/top" \
  -D "_tmppath $scratch" -D "_dbpath $scratch/database" -D "_binary_payload $payload" \
  -D "_buildhost localhost" -D "use_source_date_epoch_as_buildtime 1" \
  -D "clamp_mtime_to_source_date_epoch 1" "$scratch/fsvs.spec" >"$scratch/log" 2>&1 || {
  cat "$scratch/log" >&2
  exit 1
}
set -- "$scratch"/top/RPMS/*/*.rpm
deliver "$1" "${1##*/}"
