#!/bin/sh
# `make deb`: builds a Debian package.
. scripts/package/common.sh

add_files() {
  # Where the system keeps its units depends on how far it has merged /lib into /usr.
  units=/lib/systemd/system
  if dpkg-query -S /usr/lib/systemd/system/apt-daily.timer >/dev/null 2>&1; then units=/usr$units; fi
  add_system_files $units
  mv "$root/usr/share/zsh/site-functions" "$root/usr/share/zsh/vendor-completions"
  rm -r "$home/etc/dnf" "$home/etc/pacman"
  install -D -m 644 -t "$root/etc/apt/apt.conf.d" etc/apt/80fsvs
  install -D -m 644 packaging/debian/lintian-overrides "$root/usr/share/lintian/overrides/fsvs"
  gzip -9n >"$root/usr/share/doc/fsvs/changelog.gz" <<TEXT
fsvs ($package_version) unstable; urgency=medium

  * Version $version, built from its source tree, with Node $node_version.

 -- $maintainer  $(date -R -u -d "@$SOURCE_DATE_EPOCH")
TEXT
}

add_control_files() {
  size=$(du -sk --apparent-size "$root" | cut -f1)
  mkdir "$root/DEBIAN"
  for script in postinst prerm postrm; do
    filled packaging/debian/$script >"$root/DEBIAN/$script"
    chmod 755 "$root/DEBIAN/$script"
  done
  cat >"$root/DEBIAN/control" <<TEXT
Package: fsvs
Version: $package_version
Architecture: $debian_architecture
Maintainer: $maintainer
Installed-Size: $size
$(filled packaging/debian/control)
TEXT
  (
    cd "$root"
    find etc -type f -printf '/%p\n' | sort >DEBIAN/conffiles
    find . -type f ! -path './DEBIAN/*' ! -path './etc/*' -printf '%P\n' | sort |
      xargs md5sum >DEBIAN/md5sums
  )
}

# With Node in the version, apt takes a package that only has a newer Node for an upgrade.
package_version=$version+node$node_version
add_files
add_control_files
if [ "$LEVEL" = 0 ]; then set -- -Znone; else set -- -Zxz "-z${LEVEL:-6}"; fi
dpkg-deb --root-owner-group "$@" --build "$root" "$scratch/package" >/dev/null
deliver "$scratch/package" "fsvs_${package_version}_$debian_architecture.deb"
