# Commits of every kind of change, whole and in parts.
mkdir -p d/e gone/sub to-file; for f in same grown edited touched mode gone/sub/f deleted to-dir to-link dropped prop d/b d/e/c to-file/in; do echo $f > $f; done; ln -s same link; : > empty
fsvs initialize $URL
fsvs ci -m first -v
fsvs ci -m nothing
fsvs ci -m nothing -o empty_commit=no
fsvs ci -m '' -o empty_message=no
fsvs ci -m ''
echo more >> grown; echo EDITED > edited; touch touched; chmod 4700 mode; rm -r gone deleted to-dir to-link to-file link; mkdir -p to-dir new-dir/sub
echo in > to-dir/in; ln -s same to-link; echo f > to-file; ln -s grown link; for f in new added new-dir/sub/n d/e/new d/b; do echo x >> $f; done
fsvs add added; fsvs unversion dropped; fsvs ps colour blue prop
fsvs checkin -m2
fsvs st # differs: New entries
rm dropped
echo 1 >> grown; echo 1 >> d/b; echo 1 >> d/e/c; echo 1 > d/e/n; rm same; printf 'two\nlines\n' > $BOX/message
fsvs ci -F $BOX/message grown
fsvs ci -m shallow -N d
fsvs st
fsvs ci -m deleted same
fsvs ci -q -m quiet d/e/n
fsvs ci -q -q -m silent -o author=someone d/e/c
fsvs st
fsvs ci -m missing no-such-file
fsvs ci -m both -F $BOX/message # differs: Usage errors
fsvs ci -F $BOX/no-message
mkdir -p n1/n2; echo 1 > n1/n2/f; echo 1 > n1/other; chmod 700 d
fsvs ci -m deep n1/n2/f
fsvs ci -m alone -N -N d
fsvs st
echo 2 >> grown; echo 2 > fresh; rm edited; chmod 600 touched
fsvs ci -m all -C -C
fsvs st
echo 3 >> d/b; echo 3 >> grown
cd wc/d
fsvs ci -m here -v -v
EDITOR='echo edited >' fsvs ci ../grown
WHO=named fsvs ci -m author -o 'author=$WHO' -o path=wcroot
cd wc
echo i > ignored; mkdir ignored-dir; echo i > ignored-dir/f
fsvs ignore './ignored*'
fsvs ci -m named ignored
fsvs ci -m named ignored-dir/f
fsvs st
cd deep
echo 1 > f
fsvs urls $REPO/a/b/c
fsvs ci -m refused
fsvs ci -m made -o mkdir_base=yes
fsvs st -v
cd wc
echo 1 > edited; rm fresh
fsvs ci -q -m again
rm edited; echo 1 > fresh
fsvs ci -m filtered -f new # differs: Filtered commits
