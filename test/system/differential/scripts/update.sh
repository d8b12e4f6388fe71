# Checkout, export, remote-status, update and sync-repos, with no local changes.
mkdir -p d/e gone/sub to-file; for f in same grown edited touched mode gone/sub/f deleted to-dir to-link prop d/b d/e/c to-file/in; do echo $f > $f; done; ln -s same link; chmod 750 d
fsvs urls $URL; fsvs ci -q -m one
cd two
fsvs checkout $URL
fsvs st
fsvs rs
fsvs up
cd wc
echo more >> grown; echo EDITED > edited; touch touched; chmod 600 mode; rm -r gone deleted link; mkdir -p new-dir/sub
ln -s grown link; for f in new new-dir/sub/n d/e/new d/b; do echo x >> $f; done
fsvs ps colour blue prop; fsvs ci -q -m two
cd two
fsvs remote-status
fsvs rs -v | grep -v "^\.\.\.\.\.\. "
fsvs rs -q
fsvs rs -r 2
fsvs rs d # differs: More is accepted
fsvs rs -f new # differs: Filtered remote-status
fsvs update
fsvs st
fsvs pl -v prop
fsvs up -r 2 -v # differs: Verbose update
fsvs st
fsvs urls dump '%r %t\n'
fsvs up -q -rHEAD
fsvs up -r 99
fsvs up -q -q -r2
cd two/d
fsvs rs
fsvs up
cd two
fsvs up $BOX/two
cd wc
rm -r to-dir to-link to-file; mkdir to-dir; echo in > to-dir/in; ln -s same to-link; echo f > to-file
fsvs ci -q -m kinds
cd two
fsvs rs
fsvs up
fsvs st
cd three
fsvs co -r 2 -q $BOX/three $URL
fsvs urls dump -v
fsvs urls target:3,$URL
fsvs rs
fsvs up
fsvs up -r 4
fsvs up -r 2
fsvs co $BOX/absent $URL
fsvs co a b $URL
cd exported
fsvs export $URL
fsvs export $URL
fsvs st
cd old
fsvs export -r 2 $URL/d
cd silent
fsvs export -q -q $URL/d # differs: Silent export
fsvs export $URL/absent
cd exported
fsvs urls $URL
echo x >> same; rm grown; echo n > extra
fsvs sync-repos
fsvs st
fsvs sync -q -r 2
fsvs sync -v
fsvs ci -m synced
cd four
fsvs co -v $URL/d
fsvs co $URL/d # differs: More is accepted
