# shellcheck shell=bash source=test/slow/virtual-machine/guest/checks.sh
# Under systemd: installs the package, and lets the apt hook and the timer save /etc.
. "${0%/*}/checks.sh"

silent bash -c '! command -v node svn'
apt-get install -y -qq -o Dpkg::Use-Pty=0 --no-install-recommends /media/stick/fsvs_*.deb
fsvs save -q --encrypt /etc
fsvs mirror add /media/backup/fsvs

echo 'Edited by hand.' >>/etc/motd
apt-get install -y -qq -o Dpkg::Use-Pty=0 /media/stick/greeting.deb

# The timer is due once the clock has passed a midnight. Its random delay, of up to an hour, would
# start anew with each change of the clock.
mkdir /run/systemd/system/fsvs-autosave.timer.d
printf '[Timer]\nRandomizedDelaySec=0\n' >/run/systemd/system/fsvs-autosave.timer.d/now.conf
systemctl daemon-reload
echo '192.0.2.7 printer' >>/etc/hosts
systemctl is-active fsvs-autosave.timer
date -s '+2 days' >/dev/null
service_has_ended() {
  [ "$(systemctl show -P ExecMainExitTimestampMonotonic fsvs-autosave.service)" != 0 ]
}
wait_for service_has_ended
journalctl -q -u fsvs-autosave.service -o cat
echo "timer: $(systemctl show -P Result fsvs-autosave.service)"
fsvs log /etc
mirror_is_level
