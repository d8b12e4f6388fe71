# The files are built and stripped already, and the libraries that fsvs loads by name are in no header.
%global debug_package %{nil}
%global __os_install_post %{nil}
%global _build_id_links none
AutoReqProv: no

Name: fsvs
Version: @VERSION@
Release: 1.node@NODE@
Summary: Version control for live directory trees, with metadata
License: LicenseRef-not-chosen-yet
Requires: libc.so.6(GLIBC_@GLIBC@)(64bit), libgcc_s.so.1()(64bit), libstdc++.so.6()(64bit)
Requires: libmd.so.0()(64bit), libxxhash.so.0()(64bit), libsvn_ra-1.so.0()(64bit)
Requires: libpcre2-8.so.0()(64bit), libgdbm.so.6()(64bit), diffutils
Recommends: subversion, (libdnf5-plugin-actions if dnf5)
Suggests: age, git-core, less
Provides: bundled(nodejs) = @NODE@

%description
FSVS keeps the history of /etc, a home folder or a whole machine in a
Subversion repository, with owners, modes and times, and restores them exactly.
It takes over the working copies and repositories of FSVS 1.2.

Once /etc is a working copy, this package saves it before and after each run
of dnf, and once a day.

It carries its own Node @NODE@, and does not use the system's.

%install
cp -al "$FSVS_FILES/." %{buildroot}

%post
if [ "$1" = 1 ] && command -v systemctl >/dev/null; then systemctl --quiet enable @TIMERS@ || :; fi
if [ -d /run/systemd/system ]; then
  systemctl daemon-reload || :
  if [ "$1" = 1 ]; then systemctl start @TIMERS@ || :; fi
  systemctl try-restart @TIMERS@ @SERVICES@ || :
fi

%triggerin -- python3-dnf
# The folder of dnf 4's plugins moves with each version of Python.
for folder in /usr/lib/python3*/site-packages/dnf-plugins; do
  if [ -d "$folder" ]; then ln -sf /usr/lib/fsvs/etc/dnf/fsvs.py "$folder/fsvs.py" || :; fi
done

%preun
if [ "$1" = 0 ]; then
  if [ -d /run/systemd/system ]; then systemctl stop @TIMERS@ @SERVICES@ || :; fi
  if command -v systemctl >/dev/null; then systemctl --quiet disable @TIMERS@ @SERVICES@ || :; fi
  for folder in /usr/lib/python3*/site-packages/dnf-plugins; do
    rm -f "$folder/fsvs.py" "$folder"/__pycache__/fsvs.*.pyc || :
  done
fi

%files
%config(noreplace) /etc/cron.daily/fsvs
%config(noreplace) /etc/dnf/libdnf5-plugins/actions.d/fsvs.actions
%dir /etc/fsvs
%dir /var/spool/fsvs
/usr/bin/fsvs
/usr/lib/fsvs
/usr/lib/systemd/*/*
/usr/share/bash-completion/completions/fsvs
/usr/share/zsh/site-functions/_fsvs
%doc /usr/share/doc/fsvs
%doc /usr/share/man/*/*
