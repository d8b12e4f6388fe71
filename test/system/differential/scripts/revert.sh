# Revert at each depth, of each kind of change and mark, and to an older revision.
mkdir -p d/e gone/sub; for f in same grown touched mode gone/sub/f deleted to-link dropped prop d/b d/e/c; do echo $f > $f; done; ln -s same link
fsvs urls $URL; fsvs ci -q -m one
echo two >> grown; echo two >> d/b
fsvs ci -q -m two
echo more >> grown; touch touched; chmod 600 mode; rm -r gone deleted to-link link; ln -s same to-link; ln -s grown link
for f in new added d/b d/e/c; do echo x >> $f; done; chmod 700 d; cp -a same copied; echo x >> copied
fsvs add added; fsvs unversion dropped; fsvs ps colour blue prop; fsvs cp same copied
fsvs revert # differs: Usage errors
fsvs revert same
fsvs revert grown
fsvs undo -v touched mode
fsvs revert -q deleted
fsvs revert link
fsvs revert to-link
fsvs revert missing
fsvs revert prop
fsvs revert -q -q copied
fsvs st
fsvs revert -N d # differs: Revert of a directory
fsvs revert d
fsvs st d
fsvs revert -R d
fsvs revert -R gone
fsvs st d gone
echo x >> d/b; chmod 600 d/e/c
cd wc/d
fsvs revert -R -q -q .
fsvs revert -r 2 -W mixed-rev-wc=stop b
fsvs revert -r HEAD b
fsvs revert ../added ../dropped # differs: Revert of marks
fsvs revert -r 2 b # differs: Revert to a revision
fsvs revert -r 2:3 b # differs: Usage errors
echo new > named-new
fsvs revert named-new
