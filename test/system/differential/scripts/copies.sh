# copyfrom-detect. Nothing is deleted, since a filesystem may hand out the inode again.
mkdir -p d/e x; echo one > a; echo one > a2; echo two > d/b; echo 3 > d/c; echo 4 > d/e/f; : > empty; ln -s a l; seq 9000 > big; echo five > x/y
fsvs urls $URL; fsvs ci -q -m one
fsvs copyfrom-detect
cp a new; mv d/b b; cp -a d d2; : > empty2; ln -s a l2; echo unique > u; mv x/y x/z; mkdir n; echo zz > n/c; echo z > n/q; ln -s c n/f; echo f > n/e
fsvs copy-detect
fsvs copyfrom-detect -v
fsvs copyfrom-detect -q
fsvs copyfrom-detect -o copyfrom_exp=no
fsvs copyfrom-detect -v new
fsvs copyfrom-detect -v u
fsvs copyfrom-detect -N d2 -o path=wcroot
mv x x2
fsvs copyfrom-detect -v x2
cd wc/d2
fsvs copyfrom-detect
seq 9001 > bigger
fsvs copyfrom-detect bigger # differs: Similar files
mkfifo pipe
fsvs st -o keep=none 2>/dev/null || fsvs st
fsvs st # differs: FIFOs
