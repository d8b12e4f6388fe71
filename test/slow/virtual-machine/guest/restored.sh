# shellcheck shell=bash source=test/slow/virtual-machine/guest/checks.sh
# Under systemd on the restored disk: the history, the secrets and the mirror go on.
. "${0%/*}/checks.sh"

echo "systemd: $(systemctl is-system-running --wait)"
systemctl is-active fsvs-autosave.timer
echo 'A new secret.' >/etc/trial/secret
fsvs save /etc
fsvs save -q /
mirror_is_level
echo 'A mistake.' >/etc/trial/secret
fsvs revert /etc/trial/secret
cat /etc/trial/secret
fsvs log /etc/hosts
