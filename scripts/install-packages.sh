#!/bin/sh
# Installs those of the named Debian packages that are missing. With APT=no it only names them.
set -eu

if ! command -v dpkg-query >/dev/null; then
  echo "This system has no dpkg. Going on as if it had its equivalents of: $*" >&2
  exit 0
fi

# Since Ubuntu 24.04 and Debian 13, some libraries have "t64" after their names.
is_installed() {
  dpkg-query -W -f '${db:Status-Status}\n' "$1" "$1t64" 2>/dev/null | grep -qx installed
}

with_local_names() {
  for package; do
    if apt-cache show "${package}t64" >/dev/null 2>&1; then package=${package}t64; fi
    printf ' %s' "$package"
  done
}

for package; do
  shift
  is_installed "$package" || set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

give_up() {
  echo "Packages are missing. As root, run: apt-get update; apt-get install$(with_local_names "$@")" >&2
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

[ "${APT:-yes}" != no ] || give_up "$@"
echo "Installing with apt-get: $*"
as_root true 2>/dev/null || give_up "$@"

log=$(mktemp)
trap 'rm -f "$log"' EXIT
# One source that cannot be reached fails the update, though the others may hold all that we need.
as_root apt-get update -qq >"$log" 2>&1 || true
# The variables keep dpkg from asking, and from starting or restarting any service.
# shellcheck disable=SC2046
as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1 SYSTEMD_OFFLINE=1 \
  apt-get install -y -qq --no-install-recommends --no-remove -o DPkg::Lock::Timeout=300 \
  $(with_local_names "$@") </dev/null >>"$log" 2>&1 || {
  cat "$log" >&2
  give_up "$@"
}
