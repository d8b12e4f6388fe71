# Owners, groups and devices, which only root can make.
mkdir d; for f in user group both d/f; do echo $f > $f; done; mknod char c 1 3; mknod block b 7 0; mknod swapped c 1 3; chown 8:8 both; chmod 6755 both
fsvs urls $URL; fsvs ci -m one
chown 4321 user d; chgrp 4321 group; rm swapped; mknod swapped c 1 5; chmod 600 char
fsvs st
fsvs st -v
fsvs st -f owner
fsvs st -f group
fsvs info user group char block
fsvs diff -v user group
fsvs cat block
fsvs revert group
fsvs ci -m two
cd two
fsvs co -r 2 $URL
fsvs rs
fsvs up
fsvs st
