import t from "tap";
import { softroot } from "../../fixtures/machine.js";
import { sandbox } from "../../fixtures/sandbox.js";

const files = (paths, prefix = "") => Object.fromEntries(paths.map((path) => [prefix + path, ""]));
const listed = (folder) => folder.ok("list").split("\n");

const ETC = {
  kept: ["passwd", "shadow", "dpkg/dpkg.cfg", "ld.so.conf", "app/composer.lock", "a.swf"],
  junk: ["passwd-", ".pwd.lock", "ld.so.cache", "hosts~", "ssh/.config.swp", "a/#b#", ".git/HEAD"],
  leftovers: ["a/b.dpkg-old", "c.ucf-dist", "a/b.rpmnew", "a/b.pacnew"],
};
const HOME = {
  kept: [".bashrc", ".config/app/settings", "work/.git/HEAD", "work/Cargo.lock", "work/Cache/a"],
  junk: [".cache/a", ".local/share/Trash/b", ".config/app/Code Cache/c", "work/.~lock.a.odt#"],
};

function check(t, folder, kept, junk) {
  const versioned = listed(folder);
  t.strictSame(
    [...kept, ...junk].filter((path) => versioned.includes(path)),
    kept,
  );
}

t.test("the first save of /etc applies its preset, and says so once", async (t) => {
  const junk = [...ETC.junk, ...ETC.leftovers];
  const etc = softroot(t, files([...ETC.kept, ...junk], "etc/")).with({ cwd: "etc" });
  t.match(etc.fsvs("save"), { status: 0, stderr: /^fsvs: applied the ignore preset "etc"/ });
  check(t, etc, ETC.kept, junk);

  etc.ok("ignore", "load", { input: "" });
  t.match(etc.fsvs("save"), { status: 0, stdout: "hosts~", stderr: /^$/ });
});

t.test("so does that of a home folder, also when its URL was set before", async (t) => {
  const box = sandbox(t);
  const home = box.folder("home", files([...HOME.kept, ...HOME.junk, "keep~"]));
  home.ok("urls", `${box.repository()}/trunk`);
  home.ok("ignore", "take,./keep~");
  t.match(home.fsvs("save").stderr, 'preset "home"');
  check(t, home, [...HOME.kept, "keep~"], HOME.junk);
});

t.test("a whole machine keeps its mount points", async (t) => {
  const below = (paths, ...folders) => folders.flatMap((at) => paths.map((path) => at + path));
  const kept = [
    ...["usr/bin/ls", "var/lib/dpkg/status", "var/cache/debconf/config.dat"],
    ...below(ETC.kept, "etc/"),
    ...below(HOME.kept, "root/", "home/someone/"),
  ];
  const junk = [
    ...["proc/1/stat", "sys/a", "dev/a", "run/a", "tmp/a", "var/tmp/a", "mnt/disk", "swapfile"],
    ...["var/cache/apt/pkgcache.bin", "var/lib/dpkg/lock"],
    ...below([...ETC.junk, ...ETC.leftovers], "etc/"),
    ...below(HOME.junk, "root/", "home/someone/"),
  ];
  const root = softroot(t, files([...kept, ...junk]));
  t.match(root.fsvs("save").stderr, 'preset "root"');
  const mountPoints = ["proc", "sys", "dev", "run", "tmp", "var/tmp", "mnt", "var/cache/apt"];
  const own = ["var/spool/fsvs", "var/lib/fsvs/repository"];
  check(t, root, [...kept, ...mountPoints], [...junk, ...own]);
  t.equal(root.ok("status"), "");
});

t.test("any other directory gets no preset", async (t) => {
  const site = sandbox(t).folder("site", { "a~": "" });
  t.equal(site.fsvs("save").stderr, "");
  t.equal(site.ok("list"), "a~\n");
});
