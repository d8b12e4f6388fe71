#!/bin/sh
# `make install`: copies the built program to $DESTDIR$PREFIX. It sets up no hook and no timer.
set -eu
umask 022

case ${PREFIX:?} in
/*) ;;
*)
  echo "PREFIX must be an absolute path, not: $PREFIX" >&2
  exit 1
  ;;
esac
case $PRIVATE_NODE in
yes) ;;
no)
  if [ "$ARCH" != "$HOST_ARCH" ]; then
    echo "an installation for another architecture needs the private Node" >&2
    exit 1
  fi
  ;;
*)
  echo "PRIVATE_NODE must be yes or no, not: $PRIVATE_NODE" >&2
  exit 1
  ;;
esac
prefix=${DESTDIR:-}$PREFIX
home=$prefix/lib/fsvs

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -R dist etc man "$scratch"
[ "$PRIVATE_NODE" = no ] || node scripts/package/add-node.js "$scratch/dist" "$ARCH"
chmod -R u=rwX,go=rX "$scratch"/*

# The program finds etc/ and man/ beside dist/. Nothing of an older version may stay in them.
mkdir -p -- "$home" "$prefix/bin"
for folder in dist etc man; do rm -rf -- "${home:?}/$folder"; done
cp -R -- "$scratch"/* "$home/"
ln -sfnr -- "$home/dist/fsvs" "$prefix/bin/fsvs"

for page in man/*.[1-8]; do
  install -D -m 644 -- "$page" "$prefix/share/man/man${page##*.}/${page##*/}"
done
install -D -m 644 -- etc/completion/fsvs.bash "$prefix/share/bash-completion/completions/fsvs"
install -D -m 644 -- etc/completion/_fsvs "$prefix/share/zsh/site-functions/_fsvs"
printf 'Installed %s\n' "$prefix/bin/fsvs"
