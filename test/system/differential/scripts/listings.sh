# Filters, columns and the spelling of paths.
mkdir -p d/e; for f in edited mode dropped d/b d/e/c; do echo $f > $f; done
for i in $(seq 31); do mkdir p$i; echo $i > p$i/README; done
fsvs urls $URL; fsvs ci -q -m one
echo more >> edited; chmod 600 mode; cp -a d twin; mkdir -p fresh/in; echo text > fresh/README
fsvs st -v -f none,text edited mode
fsvs st -f default,mode edited mode
fsvs st -o verbose=none,status,name edited
fsvs st -o verbose=none,changes,time edited
fsvs st -o stat_color=yes -o verbose=url edited
touch d d/e; echo more >> d/b
fsvs st -o dir_exclude_mtime=yes d
fsvs unversion dropped
echo more >> dropped
fsvs st dropped
fsvs diff dropped
fsvs add dropped dropped
fsvs unversion dropped dropped
fsvs resolved -v d/e/c
fsvs resolved mode d/e/c
fsvs groups test -N
fsvs groups test 'group:undefined,./fresh/*'
fsvs copyfrom-detect fresh | cut -d: -f1 | uniq -c
WCNEW=$BOX/wc/twin fsvs copyfrom-detect -o path=environment twin | grep -v '^ '
fsvs cp d twin
fsvs info -o verbose=copyfrom twin/e/c | grep Copyfrom
fsvs log -v $BOX/wc/d
fsvs log -v ./d/e/c
fsvs prop-list $BOX/wc/d/b d
cd wc/d
fsvs log -v b
fsvs prop-list b ..
cd two
fsvs co -q $URL
cd wc
rm p1/README p2/README; mkdir p2/README; echo new > p3/new
fsvs ci -q -m two p1 p2 p3
cd two
fsvs rs
cd wc
fsvs ci -q -m empty p4
fsvs log -v -r HEAD
fsvs log -r 3 -o limit=2
fsvs log -r 3 -o limit=0
FSVS_LIMIT=2 fsvs log -r 3
touch p9; cp p9/README copied
fsvs ps colour red p9/README
fsvs st -o dir_exclude_mtime=yes p9
fsvs cp p10/README copied
fsvs add copied
rm -r p5 p6; echo file > p6; mkdir p7/empty; mkdir -p p8/new/deep; echo new > p8/new/deep/f
fsvs ci -q -m kinds p5 p6 p7 p8
fsvs ci -m dropped dropped
fsvs diff -r 2:HEAD
fsvs diff -r HEAD:2
