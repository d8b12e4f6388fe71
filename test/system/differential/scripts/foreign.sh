# Nodes that plain svn wrote, with no metadata or with metadata that cannot be read.
cd plain
svn co -q $URL .; mkdir d; for f in bare d/f script time user group mode named; do echo $f > $f; done; chmod +x script; ln -s bare link; svn add -q *; svn ps -q colour blue bare; svn ci -q -m plain --username other
cd wc
fsvs co $URL
fsvs st -v
fsvs pl -v bare script link # differs: Checked-out properties
fsvs log -v
echo more >> bare; chmod 640 d/f
fsvs diff bare | grep -v "^--- "
fsvs ci -m ours # differs: Only changed metadata
cd plain
svn up -q; svn ps -q --force svn:owner '4321 root' named; svn ps -q --force svn:group '4321 root' named; svn ps -q --force svn:unix-mode 0751 named; svn ps -q --force svn:text-time 2001-02-03T04:05:06.000000Z named; echo more >> script; svn ci -q -m by-name --username other
cd wc
fsvs up
fsvs st
cd plain
svn ps -q --force svn:text-time never time; svn ps -q --force svn:owner nobody-at-all user; svn ps -q --force svn:group nobody-at-all group; svn ps -q --force svn:unix-mode rwx mode; svn ci -q -m malformed --username other
cd wc
fsvs up
fsvs st
cd exported
fsvs export $URL -W meta=ignore
cd strict
fsvs export $URL -W meta=stop -q # differs: Failed export
