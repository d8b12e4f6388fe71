# shellcheck shell=bash source=test/slow/virtual-machine/guest/checks.sh
# Usage: cut.sh LAST GENERATION [NEXT CALL JOURNAL]
# Checks what the cut during the command LAST has left, and then lets one happen during NEXT.
# The files of /etc/trial are rewritten before each; GENERATION is the one that LAST met.
. "${0%/*}/checks.sh"
last=$1 generation=$2 next=${3-} call=${4-} journal=${5-}

# Without this option, ext4 makes up for a flush that is missing before a rename.
mount -o remount,noauto_da_alloc /
mount -o noauto_da_alloc /media/backup
names=(small medium large secret deep/er/file deep/secret)

content() {
  local -A lines=([medium]=500 [large]=40000)
  seq -f "$1 of generation $2, line %.0f" "${lines[$1]-1}"
}

mode() { case $1 in *secret) echo 6$(($2 % 2 * 4))0 ;; *) echo 6$(($2 % 2 * 2 + 4))4 ;; esac }

write_generation() {
  mkdir -p /etc/trial/deep/er
  for name in "${names[@]}"; do
    content "$name" "$1" >"/etc/trial/$name"
    chmod "$(mode "$name" "$1")" "/etc/trial/$name"
  done
  sync
}

is_generation() {
  [ "$(stat -c %a "/etc/trial/$1")" = "$(mode "$1" "$2")" ] && cmp -s "/etc/trial/$1" <(content "$1" "$2")
}

# Usage: with_cut CALL FIRST COMMAND
with_cut() {
  local -A words=([save]='save -q /etc' [revert]='revert -q -R -R /etc/trial')
  : >/run/calls
  # shellcheck disable=SC2086
  CUT_COUNTER=/run/calls CUT_AT=$1 CUT_FIRST=$2 LD_PRELOAD=/media/stick/power-cut.so fsvs ${words[$3]}
}

count_calls() {
  write_generation "$2"
  with_cut 1000000 true "$1"
  echo "$1 makes $(stat -c %s /run/calls) calls"
}

check_files() {
  for name in "${names[@]}"; do
    is_generation "$name" "$generation" && continue
    [ "$last" = revert ] || fail "$name was changed"
    is_generation "$name" $((generation - 1)) || fail "$name is neither old nor new"
    grep -rqF "$name of generation $generation," /var/spool/fsvs || fail "$name is not in the trash"
  done
}

if [ "$last" = nothing ]; then
  write_generation $((generation - 2))
  fsvs save -q /etc
  count_calls revert $((generation - 1))
  count_calls save "$generation"
else
  check_files
  fsvs verify /etc
  fsvs save -q /etc
  check_files
  silent fsvs status -f text /etc
  silent find /etc -name '.fsvs-tmp-*'
  mirror_is_level
  echo "sound after the cut"
fi
[ -n "$next" ] || exit 0

write_generation $((generation + 1))
# Flushing another file commits the journal, so renames reach the disk and unflushed data does not.
first=true
[ "$journal" = lost ] ||
  first='echo | tee /var/tmp/flushed /media/backup/flushed; sync /var/tmp/flushed /media/backup/flushed'
with_cut "$call" "$first" "$next"
# The number of calls varies a little, so the last cut may come after the command has ended.
eval "$first"
echo "cut before nothing"
sleep infinity
