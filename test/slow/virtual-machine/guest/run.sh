#!/bin/bash
# Usage: run.sh SCRIPT ARGUMENT...
# Runs one of the scripts beside it, and tells the host how that ended. It also serves as init.
export PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8
if [ $$ = 1 ]; then
  mount -t proc proc /proc
  mount -t sysfs sysfs /sys
  mount -t tmpfs tmpfs /run
  ln -s /proc/self/fd /dev/fd
  hostname -F /etc/hostname
fi
# Messages of the kernel would break into the lines that the host reads.
dmesg -n 1
cd /
# Through a pipe, fsvs draws no progress and asks nothing.
bash -eu -o pipefail "${0%/*}/$1.sh" "${@:2}" 2>&1 </dev/null | cat
status=${PIPESTATUS[0]}
sync
echo "finished with $status"
if [ $$ = 1 ]; then exec sleep infinity; fi
