# Filters, columns and the spelling of paths.
mkdir -p d/e; for f in edited mode dropped d/b d/e/c; do echo $f > $f; done
for i in $(seq 31); do mkdir p$i; echo $i > p$i/README; done
fsvs urls $URL; fsvs ci -q -m one
echo more >> edited; echo more >> dropped; chmod 600 mode; cp -a d twin; mkdir -p fresh/in; echo text > fresh/README
fsvs st -v -f none,text edited mode
fsvs st -f default,mode edited mode
fsvs st -o verbose=none,status,name edited
fsvs st -o verbose=none,changes,time edited
fsvs st -o change_check=none mode
touch d d/e; echo more >> d/b
fsvs st -o dir_exclude_mtime=yes d
fsvs unversion dropped
fsvs st dropped
fsvs groups test -N
fsvs groups test 'group:undefined,./fresh/*'
fsvs copyfrom-detect fresh | cut -d: -f1 | uniq -c
fsvs cp d twin
fsvs info -o verbose=copyfrom twin/e/c | grep Copyfrom
fsvs log -v $BOX/wc/d
fsvs log -v ./d/e/c
fsvs prop-list $BOX/wc/d/b d/
cd wc/d
fsvs log -v b
fsvs prop-list b ..
