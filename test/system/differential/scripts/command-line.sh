# Names of commands, and the forms that flags and options take.
mkdir d; echo 1 > d/f
fsvs st
fsvs init $URL
fsvs s 2>&1 | grep -o 'Action.*'
fsvs x 2>&1 | grep -o 'Action.*'
fsvs -V | grep -c '^FSVS.*version '
fsvs help >/dev/null
fsvs help status >/dev/null
fsvs help nonsense >/dev/null
fsvs st -h >/dev/null
fsvs '?' >/dev/null
fsvs stat
fsvs -opath=absolute st
fsvs st -vN
fsvs st -- d
fsvs st d -o path=wc # differs: More is accepted
fsvs st -o path=nonsense
fsvs st -o nonsense=1
fsvs st -o dir_sort # differs: More is accepted
fsvs st -o dir_sort=true
fsvs st -o dir-sort=on
fsvs st -o dir_s=yes
fsvs st -o dir_sort=maybe
fsvs st -o stop_change=off
fsvs st -o stop_change=1
fsvs st -o limit=x
fsvs st -o delay=commit,update
fsvs st -o delay=nonsense
fsvs st -o conflict=nonsense
fsvs st -W meta=ignore -W chown=count -Wdiff-status=always
fsvs st -W nonsense=ignore
fsvs st -W meta=nonsense
fsvs st -o warning=meta=once
FSVS_WARNING=meta=ignore fsvs st
FSVS_PATH=absolute fsvs st
FSVS_PATH=absolute fsvs st -o path=wcroot
FSVS_PATH=nonsense fsvs st
FSVS_PATH= fsvs st # differs: More is accepted
FSVS_WAA=$BOX/absent fsvs st
FSVS_CONF=$BOX/absent fsvs st
FSVS_CONF=$BOX/absent fsvs st -o conf=$BOX/conf
printf '# A comment\n\n  path=wcroot\n' > $FSVS_CONF/config
fsvs st
echo 'path=absolute' > $(dirname $FSVS_CONF/*/Urls)/config
fsvs st
FSVS_PATH=parameter fsvs st
echo 'nonsense=1' > $FSVS_CONF/config
fsvs st
rm $FSVS_CONF/config $FSVS_CONF/*/config
fsvs _build-new-list
fsvs st
fsvs delay
ln -s wc/d $BOX/shortcut
cd elsewhere
fsvs st -v $BOX/shortcut/f
fsvs st -v ../wc/d
fsvs st -v ../shortcut/
