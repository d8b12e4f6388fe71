import * as fs from "node:fs";
import t from "tap";
import { needs } from "../../fixtures/machine.js";
import { sandbox } from "../../fixtures/sandbox.js";
import { directory, file, needsRoot } from "../../fixtures/tree.js";
import { built, PINNED_VERSION, TIMERS, UNITS } from "./make.js";

const PLUGINS = "usr/lib/python3.12/site-packages/dnf-plugins";

function standInForDnf(box) {
  box.write({
    "dnf.spec":
      "Name: python3-dnf\nVersion: 4\nRelease: 1\nSummary: test\nLicense: none\nBuildArch: noarch\n" +
      `%description\n%install\nmkdir -p %{buildroot}/${PLUGINS}\n%files\n/${PLUGINS}\n`,
  });
  box.must("rpmbuild", "-bb", "-D", `_tmppath ${box.path}/tmp`, "dnf.spec");
  return `${box.path}/home/rpmbuild/RPMS/noarch/python3-dnf-4-1.noarch.rpm`;
}

t.test("the rpm", needs("rpmbuild"), async (t) => {
  const box = sandbox(t);
  const rpm = built(box, "rpm");

  t.test("names its Node, and needs only libraries", async (t) => {
    const query = (what) => box.must("rpm", "-qp", what, rpm);
    t.match(query("--provides"), `bundled(nodejs) = ${PINNED_VERSION}\n`);
    t.match(query("--requires"), /^libc\.so\.6\(GLIBC_2\.\d+\).*^libsvn_ra-1/ms);
    t.notMatch(query("--requires"), "node");
    t.match(query("--recommends"), /^subversion$/m);
    t.notMatch(query("-lv"), /^\S+ +\d+ (?!root +root )/m);
  });

  t.test("sets up the timers and dnf, and leaves the data", needsRoot("use chroot"), async (t) => {
    const root = box.folder("root", {
      "bin/systemctl": file('#!/bin/sh\necho "$@" >>/calls\n', { mode: 0o755 }),
      "dev/null": "",
      "var/tmp": directory(),
      "var/spool/fsvs/state": "kept",
    });
    root.sh(`for name in sh ln rm; do
      cp "$(type -P $name)" bin
      cp -L --parents $(ldd bin/$name | grep -o '/[^ ]*') .
    done`);
    const inRoot = (...words) => box.must("rpm", `--root=${root.path}`, "--nodeps", ...words);
    inRoot("--install", standInForDnf(box));
    inRoot("--install", rpm);

    t.equal(root.read("calls"), `--quiet enable ${TIMERS.join(" ")}\n`);
    t.strictSame(
      UNITS.filter((unit) => !fs.existsSync(`${root.path}/usr/lib/systemd/${unit}`)),
      [],
    );
    t.match(root.read(fs.readlinkSync(`${root.path}/${PLUGINS}/fsvs.py`)), "dnf.Plugin");
    t.match(root.read("etc/dnf/libdnf5-plugins/actions.d/fsvs.actions"), "fsvs autosave");
    const wc = box.folder("wc", { hosts: "text" }).with({ program: `${root.path}/usr/bin/fsvs` });
    wc.ok("save");
    t.equal(wc.ok("cat", "hosts"), "text");

    inRoot("--erase", "fsvs");
    t.match(root.read("calls"), `\n--quiet disable ${TIMERS.join(" ")}`);
    t.equal(root.must("find", "etc", "usr", "!", "-type", "d", "-path", "*fsvs*"), "");
    t.equal(root.read("var/spool/fsvs/state"), "kept");
  });
});
