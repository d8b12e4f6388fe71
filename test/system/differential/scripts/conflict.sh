# Each way to settle a conflict, and resolved.
seq 9 > clean; seq 9 > clash; echo 1 > mine
fsvs urls $URL; fsvs ci -q -m one
sed -i 1s/1/theirs/ clean clash
fsvs ci -q -m two
cd stop
fsvs co -q -r2 $URL
sed -i 1s/1/ours/ clash
fsvs up -o conflict=stop
fsvs st
cd local
fsvs co -q -r2 $URL
sed -i 1s/1/ours/ clash; echo 2 >> mine
fsvs up -o conflict=local
fsvs st
cd remote
fsvs co -q -r2 $URL
sed -i 1s/1/ours/ clash
fsvs up -o conflict=remote
fsvs st
cd both
fsvs co -q -r2 $URL
sed -i 1s/1/ours/ clash
fsvs up -o conflict=both
fsvs st
fsvs ci -m refused
fsvs revert clash
fsvs st
cd merge
fsvs co -q -r2 $URL
sed -i 1s/1/ours/ clash; sed -i 9s/9/ours/ clean
fsvs up
fsvs st
fsvs st -v clash
fsvs st -f text
fsvs info clash | grep -v MD5
fsvs diff clean
fsvs ci -m refused clash
echo settled > clash
fsvs resolved mine
fsvs resolved missing
fsvs resolve clash
fsvs st
fsvs ci -m settled
