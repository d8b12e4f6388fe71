# The list of URLs, and several of them laid over each other.
svn mkdir -q -m layers $REPO/base $REPO/local
cd base
mkdir d; echo base > both; echo base > low; echo base > d/low
fsvs urls $REPO/base; fsvs ci -q -m base
cd local
mkdir d; echo local > both; echo local > high; echo local > d/high
fsvs urls $REPO/local; fsvs ci -q -m local
cd wc
fsvs urls dump
fsvs st
fsvs urls name:base,prio:20,$REPO/base/ N:local,P:10,$REPO/local
fsvs urls
fsvs urls dump -v
fsvs urls dump '%u|%n|%p|%t|%r|%R|%I|%%|\t\x41\\\n'
fsvs urls dump '%z'
fsvs rs # differs: Overlay listings
fsvs up
fsvs st -v -o verbose=url both low high d/low d/high
fsvs urls dump '%n %r\n'
fsvs log # differs: Log of one URL
fsvs log -u base # differs: Log of one URL
fsvs log low
fsvs log -u nobody
fsvs cat both; fsvs cat low
fsvs info low both
echo n > new; echo more >> high
fsvs ci -m ambiguous
fsvs ci -m unknown -o commit_to=nobody
fsvs ci -m local -o commit_to=local
fsvs urls name:base,ro:1
fsvs ci -m readonly -o commit_to=base
fsvs urls readonly:0,$REPO/base; fsvs urls name:base,target:3; fsvs urls dump
cd base
echo more >> low; echo more >> both; echo n > later
fsvs ci -q -m more
cd wc
fsvs rs -u base
fsvs up -u base
fsvs up -u local
fsvs up -u base@6
fsvs up -u 'local,base@3'
fsvs up -u local -u base@HEAD
fsvs up -u nobody
fsvs urls name:base,target:HEAD
fsvs sync-repos -q
fsvs st
fsvs up -u base@0
cd both
fsvs co N:a,P:1,$REPO/local N:b,P:2,$REPO/base # differs: More is accepted
cd lists
printf '%s\n\n%s\n' "N:b,P:2,$REPO/base" "name:a,prio:1,T:3,$REPO/local" | fsvs urls load
fsvs urls dump
fsvs urls N:a,$URL
fsvs urls N:nobody,P:3
fsvs urls P:x,$URL
fsvs urls nonsense
fsvs urls dump
echo $URL | fsvs urls load -q
fsvs urls dump
true | fsvs urls load
fsvs urls dump
fsvs up
