# shellcheck shell=bash source=test/slow/virtual-machine/guest/checks.sh
# On the live system, which has no fsvs: follows docs/recovery.md with an empty first disk.
. "${0%/*}/checks.sh"

silent bash -c '! command -v fsvs node svn'
echo 'type=linux, bootable' | sfdisk -q /dev/nvme0n1
mkfs.ext4 -q /dev/nvme0n1p1
mount /dev/nvme0n1p1 /mnt
mount -o ro /dev/nvme0n2 /media/backup

bash -ex /media/stick/recovery.sh
manifest /mnt | diff /media/stick/manifest -
echo "$(wc -l </media/stick/manifest) lines of the manifest are the same"

sed -i "s|^UUID=[^ ]* / |UUID=$(blkid -o value -s UUID /dev/nvme0n1p1) / |" /mnt/etc/fstab
bash -ex /media/stick/boot-loader.sh
