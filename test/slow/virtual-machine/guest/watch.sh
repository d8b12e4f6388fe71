# shellcheck shell=bash source=test/slow/virtual-machine/guest/checks.sh
# Under systemd, through sudo: the unit of the watcher saves a change, and knows who made it.
. "${0%/*}/checks.sh"

has_said() { journalctl -q -u fsvs-watch.service -o cat | grep "$1" >/dev/null; }

# The unit's hardening must leave room for a hook that writes outside the tree.
mkdir -p /etc/fsvs/hooks
# shellcheck disable=SC2016
printf '#!/bin/sh\necho "hook for $FSVS_WC_ROOT" >>/var/log/fsvs.log\n' >/etc/fsvs/hooks/post-commit
chmod +x /etc/fsvs/hooks/post-commit

systemctl start fsvs-watch.service
wait_for has_said '^Watching /etc, and who changes it'
wait_for has_said '^Watching /, and who changes it'
for file in /etc/motd /srv/page; do
  # The program stays until the save, since one that has ended is recorded as unknown.
  perl -e 'open F, ">>", $ARGV[0]; print F "Edited.\n"; close F; sleep' $file &
  wait_for has_said "^r[0-9]* .*${file##*/}"
  kill $!
done
systemctl stop fsvs-watch.service
journalctl -q -u fsvs-watch.service -o cat
echo "watcher: $(systemctl show -P Result fsvs-watch.service)"
cat /var/log/fsvs.log
fsvs log -v -r HEAD /etc/motd
mirror_is_level
