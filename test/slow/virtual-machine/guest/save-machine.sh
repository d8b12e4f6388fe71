# shellcheck shell=bash source=test/slow/virtual-machine/guest/checks.sh
# Follows docs/whole-machine.md, and notes what a restore has to bring back.
. "${0%/*}/checks.sh"

mount /media/backup
mount -o remount,rw /media/stick
bash -ex /media/stick/whole-machine.sh
mirror_is_level
manifest / >/media/stick/manifest
if grep -rqF 'secret of generation' /media/backup/fsvs; then fail "a secret is in clear"; fi
