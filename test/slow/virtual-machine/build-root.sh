#!/bin/sh
# Usage: build-root.sh FOLDER
# Makes FOLDER a small Debian root with systemd, a kernel, and the libraries that the package needs.
# Run it in a mount namespace of its own, so that what debootstrap mounts cannot outlive it.
set -eu

root=$1
packages=systemd,systemd-sysv,udev,sudo,fdisk,grub2-common,grub-pc-bin,age,libsvn1,libgdbm6

# shellcheck disable=SC2016
source=$(apt-get indextargets --format '$(CODENAME) $(REPO_URI)' 'Label: Debian' | grep -m 1 '^[a-z]* ') || {
  echo 'apt knows no Debian mirror; has "apt-get update" been run?' >&2
  exit 1
}

partial=$root.partial
rm -rf --one-file-system "$partial"
mkdir -p "$partial/etc/dpkg/dpkg.cfg.d"
echo force-unsafe-io >"$partial/etc/dpkg/dpkg.cfg.d/bootstrap"
debootstrap --variant=minbase --include=$packages "${source% *}" "$partial" "${source#* }"

# The cloud kernel has NVMe and ext4 built in, so it needs neither modules nor an initrd.
kernel=$(apt-cache depends linux-image-cloud-amd64 | sed -n 's/^ *Depends: //p')
"$(dirname "$0")/../../../scripts/unpack-packages.sh" "$partial/kernel" "$kernel"
cp "$partial"/kernel/boot/vmlinuz-* "$partial"/kernel/boot/config-* "$partial/boot"

# Under emulation every file costs time. The machine has no network, so it needs no sources.
(
  cd "$partial"
  rm -rf kernel etc/dpkg/dpkg.cfg.d/bootstrap var/cache/apt/archives/*.deb var/lib/apt/lists/*_* \
    usr/share/doc/* usr/share/info/* usr/share/locale/* usr/share/man/* usr/share/zoneinfo/right
  : >etc/apt/sources.list
  : >etc/resolv.conf
)
mv "$partial" "$root"
