# shellcheck shell=bash
fail() {
  echo "FAILED: $*"
  exit 1
}

# Runs a command that must succeed and print nothing.
silent() {
  local output
  output=$("$@" 2>&1) || fail "$*: $output"
  [ -z "$output" ] || fail "$*: $output"
}

# Repeats a command until it succeeds. The host ends a machine that hangs.
wait_for() { until "$@"; do sleep 2; done; }

# Each entry of the folders that matter, as find and md5sum see it, less what the presets ignore.
# The key comes back from a copy, and so has another time.
manifest() (
  cd "$1" || exit
  set -- boot etc home root srv usr var/lib/dpkg -regextype egrep \
    ! -regex 'etc/([a-z]*-|\.pwd\.lock|\.updated|ld\.so\.cache)|var/lib/dpkg/(lock.*|triggers/Lock)'
  find "$@" \( \( -type d -o -name age-identity \) -printf '%p %m %U %G\n' \
    -o -printf '%p %y %m %U %G %n %s %Ts %l\n' \) | LC_ALL=C sort
  find "$@" -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum
)

revision_of() { head -n 1 "$1/db/current"; }

mirror_is_level() {
  [ "$(revision_of /media/backup/fsvs)" = "$(revision_of /var/lib/fsvs/repository)" ] ||
    fail "the mirror is behind"
}
