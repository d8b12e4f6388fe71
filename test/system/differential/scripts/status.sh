# Every kind of local change, under each flag and option of status.
mkdir -p d/e gone/sub quiet timed to-file; for f in same grown edited touched mode gone/sub/f deleted to-dir to-link dropped prop d/b d/e/c quiet/q to-file/in; do echo $f > $f; done; ln -s same link
fsvs urls $URL
fsvs status
fsvs commit -m one
fsvs status
fsvs status -v
fsvs status -o stop_change=yes
echo more >> grown; echo EDITED > edited; touch touched timed; chmod 600 mode; rm -r gone deleted to-dir to-link to-file link; mkdir -p to-dir new-dir/sub
echo in > to-dir/in; ln -s same to-link; echo f > to-file; ln -s grown link; for f in new added new-dir/sub/n d/e/new d/b; do echo x >> $f; done; cp -a same copied; cp -a quiet copied-dir
fsvs status
fsvs add added
fsvs unversion dropped
fsvs prop-set colour blue prop
fsvs cp same copied
fsvs cp quiet copied-dir
fsvs st
fsvs st -v
fsvs st -v -v
fsvs st -q
fsvs st -q -v
fsvs st -C
fsvs st -C -C
fsvs st -N
fsvs st -N -N
fsvs st -N -N -R d
fsvs st -v d quiet
fsvs st d/ ./grown $BOX/wc/new
fsvs st d/e d
fsvs st d/../d/e
fsvs st gone/sub # differs: More is accepted
fsvs st new-dir/sub
fsvs st missing
fsvs st $BOX
fsvs -o dir_sort=yes # differs: Replaced directories
fsvs st -o dir_sort=yes d gone new-dir
fsvs st -o dir_sort=yes -v d
fsvs st -o all_removed=no
fsvs st -o dir_exclude_mtime=yes
fsvs st -o stat_color=yes
fsvs st -o stat_color=yes -v quiet mode
FSVS_STAT_COLOR=yes fsvs st d
fsvs st -o stop_change=yes
fsvs st -o stop_change=yes quiet
fsvs st -o stop_change=yes -f text mode
fsvs st -o stop_change=yes -f text grown
fsvs st -o change_check=none
fsvs st -o change_check=none,dir
fsvs st -o change_check=allfiles
fsvs st -o change_check=full
fsvs st -f any
fsvs st -f text
fsvs st -f new
fsvs st -f deleted
fsvs st -f removed,new
fsvs st -f changed
fsvs st -f meta
fsvs st -f mtime
fsvs st -f mode
fsvs st -f owner
fsvs st -f group
fsvs st -f none
fsvs st -f def
fsvs st -f owner,none,any,none,deleted
fsvs st -f new -f mode
fsvs st -v -f new
fsvs st -f new -v
FSVS_FILTER=new fsvs st
FSVS_FILTER=new fsvs st -v d
fsvs st -f nonsense
fsvs st -o verbose=none
fsvs st -o verbose=quiet
fsvs st -o verbose=none,changes d
fsvs st -o verbose=none,size d
fsvs st -o verbose=none,path d
fsvs st -o verbose=none,changes,path d
fsvs st -o verbose=none,default d
fsvs st -o verbose=meta d # differs: More is accepted
fsvs st -o verbose=url d
fsvs st -o verbose=urls d
fsvs st -o verbose=copyfrom copied copied-dir d
fsvs st -o verbose=group d
fsvs st -o verbose=stacktrace d
fsvs st -o verbose=all d copied-dir
fsvs st -o verbose=none,path,url d
cd wc/d
fsvs st
fsvs st .
fsvs st ..
fsvs st e ../grown
fsvs st -o path=wcroot
fsvs st -o path=absolute
fsvs st -o path=parameter e/
WCD=$BOX/wc/d WCE=$BOX/wc/d/e/ fsvs st -o path=environment
WCBOX=$BOX fsvs st -o path=environment
WCBOX=$BOX WCE=$BOX/wc/d/e WCNEW=$BOX/wc/d/e/new fsvs st -o path=full-environment
cd wc
rm added dropped copied copied-dir/q
fsvs st -v added dropped copied copied-dir
