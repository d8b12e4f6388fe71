# The list of patterns, and what each kind of pattern matches.
mkdir -p a/b/c dir.bak empty; for f in x x~ X.BAK y.bak .hidden a/x a/x~ a/b/y.bak a/b/c/z dir.bak/f 'st*r' 'b]r' 'sp ace' a-b; do echo 1 > "$f"; done; chmod 600 x a/x; ln -s x link
fsvs urls $URL
fsvs ignore dump
fsvs groups test
fsvs groups test ./x
fsvs groups test './*'
fsvs groups test './?'
fsvs groups test './**'
fsvs groups test './**~'
fsvs groups test './**/x'
fsvs groups test './**/*.bak'
fsvs groups test './a/**/x'
fsvs groups test './a/**/'
fsvs groups test './a**z'
fsvs groups test './a**/x'
fsvs groups test './x**/~'
fsvs groups test './*/'
fsvs groups test './*/x'
fsvs groups test './a/'
fsvs groups test './a/*'
fsvs groups test './a/**'
fsvs groups test './a?x'
fsvs groups test './***z'
fsvs groups test './[a-x]'
fsvs groups test './[!a]'
fsvs groups test './[^a]'
fsvs groups test './a[!x]x'
fsvs groups test './b[]]r'
fsvs groups test './b[\]]r'
fsvs groups test './a[x-]b'
fsvs groups test './st\*r'
fsvs groups test './sp ace'
fsvs groups test './{x,y}'
fsvs groups test './.*'
fsvs groups test 'insens,./*.bak'
fsvs groups test 'nocase,./[x].bak'
fsvs groups test 'dironly,./**'
fsvs groups test 'dir-only,./*.bak'
fsvs groups test 'dironly'
fsvs groups test 'mode:04:0'
fsvs groups test 'm:0700:0600,./a/**'
fsvs groups test 'mode:0700:0007'
fsvs groups test 'take,./x'
fsvs groups test 't./x' # differs: More is accepted
fsvs groups test 'i./x.bak' # differs: More is accepted
fsvs groups test 'd,./*'
fsvs groups test "$BOX/wc/a/*"
fsvs groups test '/**.bak'
fsvs groups test '/elsewhere/x'
fsvs groups test '/elsewhere/x' -W ignpat-wcbase=stop
fsvs groups test 'PCRE:./a/b'
fsvs groups test 'PCRE:.*\.(bak|BAK)$'
fsvs groups test 'PCRE:x.*~'
fsvs groups test 'insens,PCRE:./x\.b'
fsvs groups test 'PCRE:('
d=$(stat -c %d .); echo $((d >> 8 & 0xfff)):$((d & 0xff | d >> 12 & 0xfff00)) > $BOX/device
fsvs groups test "DEVICE:$(cat $BOX/device)"
fsvs groups test 'DEVICE:>=0'
fsvs groups test 'DEVICE:<0'
fsvs groups test 'DEVICE:0x7777'
fsvs groups test 'DEVICE:x'
fsvs groups test "INODE:$(cat $BOX/device):$(stat -c %i x)"
fsvs groups test 'INODE:1:2'
fsvs groups test x
fsvs groups test ./
fsvs groups test './[a'
fsvs groups test ./x ./link
fsvs groups test -v ./x
fsvs ignore './**~' ./a/b
fsvs ignore prepend 'take,./a/x~'
fsvs ignore at=1 'insens,./*.bak'
fsvs ignore append 'ignore,./link' -v
fsvs ignore at=99 ./x
fsvs ignore # differs: Usage errors
fsvs groups ./a-b
mkdir $FSVS_CONF/groups; printf '# Private.\n\n  auto-prop secret very much so \ntake\n' > $FSVS_CONF/groups/private; echo ignore > $FSVS_CONF/groups/junk
fsvs groups 'group:private,mode:04:0,./**' 'group:junk,./.*'
fsvs groups dump
fsvs groups dump -v
fsvs groups test
fsvs groups test -v
fsvs groups test -q -o group_stats=yes
fsvs st -o group_stats=yes
fsvs st -o verbose=group
cd wc/a
fsvs groups test | cut -f2
fsvs rel-ignore 'b/*' ../q "$BOX/wc/r*"
fsvs ri prepend ./s
fsvs r-i /elsewhere
fsvs ignore ./t; fsvs ignore dump
cd wc
fsvs add a/x; fsvs pl -v a/x
fsvs ci -m grouped
fsvs pl -v x
printf './one\n\n  ./two\ntake,./three\n' | fsvs ignore load
fsvs ignore dump
fsvs st # differs: New entries
fsvs st -C
echo ./one | fsvs ignore load -q
true | fsvs groups load
fsvs groups group:undefined,./x~
fsvs st # differs: Undefined groups
