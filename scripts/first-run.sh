#!/bin/bash
# `make run`: saves $DIR and says what to type next. Without $DIR, it gives a tour on a scratch copy.
set -eu

program=$PWD/dist/fsvs

# Control characters in a name must not reach the terminal, and the line must be fit to paste.
quoted() { printf '%q' "$1"; }

save() {
  local folder=$1 command
  command=$(quoted "$program")
  # Outside make, a system that needed the private Node to build has none in PATH.
  [[ $(type -P node) != */.cache/bin/node ]] || command="$(quoted "$PWD/.cache/bin/node") $command"
  # Not every shell expands the tilde in DIR=~/notes.
  if [[ ! -e $folder && $folder =~ ^~(/|$) ]]; then folder=$HOME${folder:1}; fi
  [[ $folder == /* ]] || folder=$PWD/$folder
  "$program" save "$folder"
  cat <<TEXT

Saved. To go on, type:

  alias fsvs=$(quoted "$command")
  cd $(quoted "$folder")
  fsvs status         # what has changed since
  fsvs diff           # the changes, line by line
  fsvs save           # keep them
  fsvs revert FILE    # or get the saved file back
  fsvs log            # the history

"sudo make install" puts fsvs in PATH for good.
TEXT
}

fsvs() { "$program" "$@"; }

say() { printf '\n# %s\n' "$1"; }

show() {
  printf '$ %s\n' "$1"
  eval "$1"
}

tour() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  unset "${!FSVS_@}"
  export HOME=$scratch/home FSVS_WAA=$scratch/waa FSVS_CONF=$scratch/conf
  export FSVS_LOCAL_REPO=$scratch/repository
  mkdir "$HOME" "$FSVS_WAA" "$FSVS_CONF" "$scratch/etc"
  cd "$scratch/etc"
  cp /etc/passwd /etc/group .
  chmod 644 passwd group
  echo '127.0.0.1 localhost' >hosts

  say 'A tour on a scratch copy of a few files from /etc. The first save needs no set-up.'
  show 'fsvs save -m "First save"'
  say 'Three things happen: an edit, a wrong mode and a lost file.'
  show 'echo "192.0.2.7 backup" >>hosts; chmod 666 passwd; rm group'
  show 'fsvs status'
  show 'fsvs diff hosts'
  say 'Undo the two accidents, and keep the edit.'
  show 'fsvs revert passwd group'
  show 'ls -l'
  show 'fsvs save -m "Add the backup host"'
  show 'fsvs log'
  say 'The scratch copy is now removed. To save a directory of your own: make run DIR=...'
}

if [[ -n ${DIR:-} ]]; then save "$DIR"; else tour; fi
