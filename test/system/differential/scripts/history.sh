# log, cat, diff and info.
mkdir -p d/e to-file; for f in same grown touched mode deleted dropped to-link to-dir d/b d/e/c; do echo $f > $f; done; ln -s same link; printf '\0\1' > binary
fsvs urls $URL; fsvs ci -q -m one
echo two >> grown; echo two >> d/b; echo later > later
fsvs ci -q -m "$(printf 'two\n\n  lines')"
echo three >> grown; rm d/e/c
fsvs ci -q -m ''
fsvs log
fsvs log -v
fsvs log -q
fsvs log -v grown
fsvs log -v d # differs: Log paths
fsvs log -r 3
fsvs log -r 2:3
fsvs log -rHEAD:3
fsvs log -r 3:HEAD d/b
fsvs log -r 4 d/b
fsvs log -r 0
fsvs log -r 99
fsvs log -o limit=1
fsvs log -o limit=0
fsvs log -o limit=1 -r 2:4
fsvs log -r 3 -o log_output=normal
fsvs log -r 3 -o log_output=color
fsvs log -r 3 -v -o log_output=color,indent
FSVS_LOG_OUTPUT=color fsvs log -r 3
fsvs log missing
fsvs cat grown
fsvs cat -r 2 grown
fsvs cat -rHEAD link
fsvs cat binary
fsvs cat -r 2 later
fsvs cat d
fsvs cat missing
fsvs cat same grown
fsvs diff
fsvs diff -r 2 | grep ^Only.*/[cl]
echo more >> grown; touch touched; chmod 600 mode; rm deleted link to-link; ln -s grown link; ln -s same to-link; printf '\0\2' > binary
for f in new added d/b; do echo x >> $f; done; cp -a same copied; echo x >> copied
rm -r to-dir to-file; mkdir to-dir; echo f > to-file
fsvs add added; fsvs unversion dropped; fsvs cp same copied
fsvs diff grown
fsvs diff -v grown
fsvs diff -q grown
fsvs diff same
fsvs diff -v same
fsvs diff touched mode
fsvs diff -v touched mode
fsvs diff deleted
fsvs diff link
fsvs diff to-link
fsvs diff to-dir
fsvs diff to-file
fsvs diff binary
fsvs diff new
fsvs diff -v new
fsvs diff added
fsvs diff dropped
fsvs diff copied
fsvs diff missing
fsvs diff d
fsvs diff -v d
fsvs diff -N d
fsvs diff -R d
fsvs diff
fsvs diff -r 2 grown # differs: Diff with a revision
fsvs diff -r 2:3 grown
fsvs diff -r 4:2 -v grown
fsvs diff -r 2:4
fsvs diff -r 4:2
fsvs diff -r 3:3
fsvs diff grown -o diff_opt=-c
fsvs diff grown -o diff_extra=-U0 -o diff_opt=-p
fsvs diff grown -o path=absolute
fsvs diff grown -o colordiff=tac
FSVS_COLORDIFF=tac fsvs diff grown
fsvs diff grown -o colordiff=no
fsvs diff grown -o diff_prg=no-such-program
printf '#!/bin/sh\necho $# "$1" "$3" "$4" "$6" "$7"; env | grep ^FSVS_ | sort; pwd; exit 2\n' > $BOX/show; chmod +x $BOX/show
fsvs diff grown -o diff_prg=$BOX/show
fsvs diff d/b -o diff_prg=$BOX/show -W diff-status=stop
fsvs info
fsvs info same
fsvs info -v same
fsvs info -q same
fsvs info grown mode link
fsvs info deleted
fsvs info new
fsvs info added
fsvs info dropped
fsvs info -o verbose=copyfrom copied
fsvs info d
fsvs info -R d
fsvs info -R -R d
fsvs info missing
cd wc/d
fsvs log -v
fsvs cat b
fsvs diff
fsvs diff -r 2:3 b
fsvs diff b -o diff_prg=$BOX/show
fsvs info b
