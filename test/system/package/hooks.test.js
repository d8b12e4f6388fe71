// The real package managers, each on a scratch root with a package that the test builds.
import * as fs from "node:fs";
import t from "tap";
import { PROJECT } from "../../fixtures/sandbox.js";
import { directory, file, needsRoot } from "../../fixtures/tree.js";
import {
  machine,
  messages,
  needs,
  needsNamespace,
  objects,
  softroot,
} from "../../fixtures/machine.js";

const shipped = (name) => fs.readFileSync(`${PROJECT}/etc/${name}`);
const directories = (...paths) => Object.fromEntries(paths.map((path) => [path, directory()]));

function debian(t) {
  const root = softroot(t, {
    "etc/hosts": "1",
    "etc/apt/apt.conf.d/80fsvs": file(shipped("apt/80fsvs")),
    "var/lib/dpkg/status": "",
    ...directories("etc/apt/preferences.d", "etc/apt/sources.list.d", "var/log/apt"),
    ...directories("var/lib/dpkg/updates", "var/lib/dpkg/info"),
    ...directories("var/lib/apt/lists/partial", "var/cache/apt/archives/partial"),
  });
  const { box, path } = root;
  box.write({
    "apt.conf": `Dir "${path}/";
      Dir::State::status "${path}/var/lib/dpkg/status";
      DPkg::Path "${root.env.PATH}";
      DPkg::Options { "--root=${path}"; "--log=${path}/var/log/dpkg.log";
        "--force-not-root"; "--force-script-chrootless"; };`,
  });
  const build = (version, postinst = "") => {
    box.write({
      "hello/DEBIAN/control": `Package: hello\nVersion: ${version}\nArchitecture: all\nMaintainer: Test <test@example.org>\nDescription: test\n`,
      "hello/DEBIAN/conffiles": "/etc/hello.conf\n",
      "hello/DEBIAN/postinst": file(`#!/bin/sh\n${postinst}\n`, { mode: 0o755 }),
      "hello/etc/hello.conf": `${version}\n`,
    });
    box.must("dpkg-deb", "--root-owner-group", "-Znone", "--build", "hello", "hello.deb");
    return `${box.path}/hello.deb`;
  };
  const apt = (...words) =>
    root.with({ env: { APT_CONFIG: `${box.path}/apt.conf` } }).run("apt-get", "-y", ...words);
  return { root, build, apt };
}

t.test("apt saves before and after", needs("apt-get", "dpkg-deb"), async (t) => {
  const { root, build, apt } = debian(t);
  root.ok("save", "etc", "-m", "start");
  root.write({ "etc/hosts": "2" });
  t.equal(apt("install", build("1.0")).status, 0);
  const timer = 'fsvs autosave 2> "$HOME/said"';
  t.equal(apt("install", build("1.1", timer)).status, 0);
  t.match(root.box.read("home/said"), "a package manager is at work");
  t.equal(apt("purge", "hello").status, 0);

  t.strictSame(
    objects(root.ok("log", "-v", "--json", "-r2:HEAD", "etc")).map(({ message, paths }) => [
      message,
      ...paths.map(({ action, path }) => `${action} ${path}`),
    ]),
    [
      ["Changes made before a run of apt", "M hosts"],
      ["apt: install hello 1.0", "A hello.conf"],
      ["apt: change hello 1.0 -> 1.1", "M hello.conf"],
      ["apt: remove hello 1.1", "D hello.conf"],
    ],
  );
});

t.test("apt goes on whatever happens to fsvs", needs("apt-get", "dpkg-deb"), async (t) => {
  const { root, build, apt } = debian(t);
  const untouched = apt("install", build("1"));
  t.equal(untouched.status, 0);
  t.notMatch(untouched.stdout + untouched.stderr, "fsvs:", "/etc is no working copy");

  root.with({ cwd: "etc" }).ok("urls", `file://${root.box.path}/no-repository`);
  const warned = apt("install", build("2"));
  t.equal(warned.status, 0);
  t.match(warned.stdout + warned.stderr, /not saved before .*not saved after/s);

  root.box.remove("bin/fsvs");
  root.box.write({ "bin/fsvs": file("#!/bin/sh\nexit 127\n", { mode: 0o755 }) });
  t.equal(apt("install", build("3")).status, 0);
  t.equal(root.read("etc/hello.conf"), "3\n");
});

t.test("so does dnf", { ...needs("dnf", "rpmbuild"), ...needsRoot("run dnf") }, async (t) => {
  const root = softroot(t, { "etc/hosts": "1" });
  const { box } = root;
  box.write({
    "plugins/fsvs.py": file(shipped("dnf/fsvs.py")),
    "dnf.conf": `[main]\npluginpath=${box.path}/plugins\nreposdir=${box.path}/none\n`,
    "hello.spec":
      "Name: hello\nVersion: 1.0\nRelease: 1\nSummary: test\nLicense: none\nBuildArch: noarch\n" +
      "%description\n%install\nmkdir -p %{buildroot}/etc\necho 1 > %{buildroot}/etc/hello.conf\n" +
      "%files\n/etc/hello.conf\n",
  });
  box.must("rpmbuild", "-bb", "-D", `_tmppath ${box.path}/tmp`, "hello.spec");
  root.ok("save", "etc", "-m", "start");
  root.write({ "etc/hosts": "2" });
  root.must(
    ...["dnf", "-y", `--config=${box.path}/dnf.conf`, `--installroot=${root.path}`],
    ...[
      "--releasever=1",
      "install",
      `${box.path}/home/rpmbuild/RPMS/noarch/hello-1.0-1.noarch.rpm`,
    ],
  );
  t.strictSame(messages(root, "etc"), [
    "dnf: install hello.noarch 1.0-1",
    "Changes made before a run of dnf",
    "start",
  ]);
});

t.test("and pacman", { ...needs("pacman"), ...needsNamespace() }, async (t) => {
  const root = machine(t, {
    "etc/pacman.conf": "[options]\nSigLevel = Never\n",
    "etc/pacman.d/hooks/05-fsvs-before.hook": file(shipped("pacman/05-fsvs-before.hook")),
    "etc/pacman.d/hooks/zz-fsvs-after.hook": file(shipped("pacman/zz-fsvs-after.hook")),
    "tmp/hello/.PKGINFO": "pkgname = hello\npkgver = 1.0-1\narch = any\n",
    "tmp/hello/etc/hello.conf": "1\n",
    ...directories("var/lib/pacman", "var/log", "var/cache/pacman/pkg"),
  });
  const { status, stdout, stderr } = root.inside(`
    tar -C /tmp/hello -cf /tmp/hello.pkg.tar .PKGINFO etc
    fsvs save -qq /etc -m start
    echo 2 > /etc/hosts
    pacman --noconfirm -U /tmp/hello.pkg.tar >&2
    fsvs log --json /etc`);
  t.match({ status, stderr }, { status: 0, stderr: "Saving with fsvs after" });
  t.strictSame(
    objects(stdout).map(({ message }) => message),
    ["pacman: install hello 1.0-1", "Changes made before a run of pacman", "start"],
  );
});
