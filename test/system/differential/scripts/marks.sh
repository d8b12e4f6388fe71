# add, unversion, properties and copies.
mkdir -p d/e u/v; for f in a b d/f d/e/g u/f u/v/g; do echo $f > $f; done
fsvs urls $URL; fsvs ci -q -m one
mkdir -p i/j n/m; for f in i1 i2 i/f i/j/g n/m/f n/other; do echo $f > $f; done
fsvs ignore './i**'
fsvs add i1
fsvs add -q i2 i/j/g
fsvs add -v n/m
fsvs add missing
fsvs st
fsvs unversion i2
fsvs unversion -v u
fsvs unversion n/other
fsvs unversion missing
fsvs st
fsvs ci -m marks
fsvs st -C
fsvs prop-list a
fsvs prop-set one 1 a b
fsvs ps -v two "$(printf 'x\ty\nz\\\001')" a
fsvs ps empty '' a
fsvs ps svn:eol-style native a
fsvs ps -W propname-reserved=ignore svn:mime-type text/plain b
fsvs ps one 1 missing
fsvs ps one 1 u/f
fsvs pl a
fsvs pl -v a
fsvs pl -v a b d/f
fsvs pl -q a
fsvs pl -v .
fsvs pl missing
fsvs pl u/v/g
fsvs prop-get two a
fsvs pg one a b d/f # differs: Several properties
fsvs pg -v one a
fsvs pg absent a
fsvs pg empty a
fsvs pg one missing
fsvs st -v a b d u
fsvs ci -m properties
fsvs prop-del one a
fsvs pd absent b
fsvs pl -v a
fsvs st
fsvs ci -m deleted
fsvs pl -v a
cp -a d d2; cp -a d/f f2; mv d/e/g g2; echo x >> d2/f; echo n > d2/n
fsvs cp
fsvs copy d d2
fsvs cp -v d/f f2
fsvs mv d/e/g g2
fsvs cp dump | grep -v '^\.$' | sort
fsvs cp dump -v | tail -n 1
fsvs cp missing x
fsvs cp a b
fsvs cp a
fsvs st
fsvs uncopy d2/f
fsvs uncopy a
fsvs uncopy f2
fsvs st f2
printf 'd/f\nf2\n.\n' | fsvs cp load
fsvs ci -m copies
fsvs cp dump
fsvs st
cp -a d2/f f3
cd wc/d2
fsvs cp ../d2/f ../f3
fsvs cp dump
fsvs st ../f3
fsvs ci -m older ../f3
fsvs ps fsvs:commit-pipe 'tr a-z A-Z; echo $FSVS_CURRENT_ENTRY $FSVS_WC_ROOT' n; fsvs ps fsvs:update-pipe 'head -n 1 | tr A-Z a-z' n
echo piped > n
fsvs ci -m piped
fsvs cat n
echo changed >> n
fsvs diff n
fsvs revert n
fsvs st
fsvs ps on-dir 1 e; fsvs ci -q -m directory
fsvs st e # differs: Directory properties
fsvs cp -r 2 ../d/f ../f4 # differs: More is accepted
fsvs add f; fsvs ci -m twice # differs: Adding twice
