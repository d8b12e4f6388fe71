import * as fs from "node:fs";
import t from "tap";
import { PROJECT, sandbox } from "../../fixtures/sandbox.js";
import { directory } from "../../fixtures/tree.js";
import { built, PINNED_VERSION, TIMERS, UNITS } from "./make.js";

const box = sandbox(t);
const deb = built(box, "deb");

/** Debian's package, packed again from the files that `make test` has unpacked. */
function originalPackage() {
  const architecture = box.must("dpkg", "--print-architecture");
  const folder = box.folder("original", {
    "DEBIAN/control": `Package: fsvs\nVersion: 1.2.9-2\nArchitecture: ${architecture}Maintainer: none\nDescription: FSVS 1.2\n`,
  });
  for (const part of ["etc", "var", "usr/bin", "usr/share/man", "usr/share/doc/fsvs"])
    box.must("rsync", "-aR", `${PROJECT}/.cache/original/root/./${part}`, folder.path);
  box.must("dpkg-deb", "--root-owner-group", "-Znone", "--build", "original");
  return "original.deb";
}

t.test("the package names what it needs, and holds the licences", async (t) => {
  const depends = box.must("dpkg-deb", "--field", deb, "Depends");
  for (const name of [
    "libc6",
    "libmd0",
    "libxxhash0",
    "libstdc++6",
    "libsvn1",
    "libpcre2",
    "libgdbm6",
  ])
    t.match(depends, name);
  t.match(depends, /^libc6 \(>= 2\.\d+\)/);
  t.notMatch(depends, "node");
  t.equal(box.must("dpkg-deb", "--field", deb, "Recommends"), "subversion\n");
  t.match(box.must("dpkg-deb", "--field", deb, "Version"), `+node${PINNED_VERSION}\n`);
  box.must("dpkg-deb", "--extract", deb, "unpacked");
  t.match(box.read("unpacked/usr/share/doc/fsvs/copyright"), /^== koffi .*Permission is hereby/ms);
  t.notMatch(box.must("dpkg-deb", "--contents", deb), /^\S+ (?!root\/root )/m);
});

// The scratch root has no shell, so the package's scripts run outside it and heed DPKG_ROOT.
const skip =
  !fs.readFileSync("/usr/bin/deb-systemd-helper", "utf8").includes("DPKG_ROOT") &&
  "this deb-systemd-helper cannot act on a scratch root";

t.test("it replaces FSVS 1.2, and a purge leaves the user's data", { skip }, async (t) => {
  const root = box.folder("root", {
    "var/lib/dpkg/status": "",
    "var/lib/dpkg/updates": directory(),
    "var/lib/fsvs/repository/format": "5\n",
    "var/spool/fsvs/state": "kept",
  });
  const dpkg = (...words) =>
    box.must(
      ...["dpkg", `--root=${root.path}`, "--log=/dev/null", "--path-include=*"],
      ...["--force-depends,not-root,script-chrootless", ...words],
    );
  const files = () =>
    root.sh("find . ! -type d ! -path './var/lib/dpkg/*' -printf '%P\\n' | sort").split("\n");
  const timerLink = "etc/systemd/system/timers.target.wants/fsvs-autosave.timer";

  dpkg("--install", originalPackage());
  dpkg("--install", deb);
  t.equal(dpkg("--verify", "fsvs"), "");
  const expected = [
    "etc/apt/apt.conf.d/80fsvs",
    "etc/cron.daily/fsvs",
    timerLink,
    "usr/share/man/man1/fsvs.1.gz",
    "usr/share/man/man5/fsvs-options.5.gz",
    "usr/share/bash-completion/completions/fsvs",
    "usr/share/zsh/vendor-completions/_fsvs",
  ];
  const installed = files();
  t.strictSame(
    expected.filter((path) => !installed.includes(path)),
    [],
  );
  const units = installed.flatMap((path) => /^(?:usr\/)?lib\/systemd\/(.*)/.exec(path)?.[1] ?? []);
  t.strictSame(units.sort(), UNITS);
  t.strictSame(
    installed.filter((path) => path.startsWith("etc/systemd/")).sort(),
    TIMERS.map((timer) => `etc/systemd/system/timers.target.wants/${timer}`),
    "every timer is on, and no service",
  );
  t.match(dpkg("--status", "fsvs"), /^Conffiles:\n \/etc\/apt\/.*\n \/etc\/cron/m);

  const wc = box.folder("wc", { hosts: "text" });
  wc.must(`${root.path}/usr/bin/fsvs`, "save");
  t.equal(wc.ok("cat", "hosts"), "text");

  root.remove(timerLink);
  dpkg("--install", deb);
  t.notOk(files().includes(timerLink), "an upgrade leaves a disabled timer so");

  dpkg("--purge", "fsvs");
  t.strictSame(files(), ["var/lib/fsvs/repository/format", "var/spool/fsvs/state", ""]);
});
