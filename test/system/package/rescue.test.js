import * as fs from "node:fs";
import t from "tap";
import { PROJECT, sandbox } from "../../fixtures/sandbox.js";
import { serve } from "../../fixtures/servers.js";
import { device, directory, file, link, needsRoot } from "../../fixtures/tree.js";
import { mustMake } from "./make.js";

const GUIDE = fs.readFileSync(`${PROJECT}/docs/recovery.md`, "utf8");
const [UNPACK, RESTORE, CHECK, REPAIR, LINK_REPOSITORY] = Array.from(
  GUIDE.matchAll(/^```sh\n(.*?)^```/gms),
  (match) => match[1],
);
const REPOSITORY = "file:///media/backup/fsvs";

const box = sandbox(t);
const archive = /^Built (.*)/m.exec(mustMake(box, "rescue", `OUT=${box.path}`))[1];
box.must("tar", "-xzf", archive);

/** A root with a few programs of this machine, and neither Node nor Subversion. */
function smallRoot(name, programs, literal) {
  const root = box.folder(name, {
    "dev/null": device("c", 1, 3, { mode: 0o666 }),
    "dev/urandom": device("c", 1, 9, { mode: 0o666 }),
    tmp: directory({ mode: 0o1777 }),
    "media/backup": directory(),
    bin: directory(),
    ...literal,
  });
  root.sh(`for name in sh ${programs}; do
    cp "$(type -P $name)" bin
    cp -L --parents $(ldd bin/$name | grep -o '/[^ ]*') .
  done`);
  const env = { PATH: "/bin:/usr/sbin:/sbin:/usr/bin", LANG: "C.UTF-8" };
  root.inside = (script) => box.must("chroot", root.path, "/bin/sh", "-ec", script, { env });
  return root;
}

function liveCd(name) {
  const live = smallRoot(name, "tar gzip chroot diff mkdir ln", {
    // The machine has these names under other numbers.
    "etc/passwd": "root:x:0:0::/:/bin/sh\nweb:x:999:999::/:/bin/sh\n",
    "etc/group": "root:x:0:\nweb:x:999:\n",
    mnt: directory(),
  });
  live.must("ln", archive, "media/backup");
  return live;
}

function machine(name) {
  const root = smallRoot(name, "readlink", {
    "etc/passwd": "root:x:0:0::/:/bin/sh\nweb:x:33:33::/:/bin/sh\n",
    "etc/group": "root:x:0:\nweb:x:33:\n",
    "etc/fstab": "/dev/sda2 / ext4\n",
    "etc/shadow": file("secret", { mode: 0o640, gid: 42 }),
    "srv/caf\xc3\xa9": file("menu", { uid: 33, gid: 33, mtime: 1e9 }),
    "srv/latin-\xe9": "not UTF-8",
    "bin/su": file("#!/bin/sh\n", { mode: 0o4755 }),
    "bin/fsvs": link("/opt/fsvs-rescue/fsvs"),
    "var/spool/fsvs": directory({ mode: 0o700 }),
    opt: directory(),
  });
  root.must("cp", "-al", "../fsvs-rescue", "opt");
  return root;
}

t.test("a lost system is restored from a live CD", needsRoot("use chroot"), async (t) => {
  const lost = machine("lost");
  lost.must("svnadmin", "create", "media/backup/fsvs");
  lost.inside(`cd /
    fsvs urls ${REPOSITORY}/web1/trunk
    fsvs ignore './media/backup/*' 'PCRE:./tmp/.'
    fsvs commit -o mkdir_base=yes -m "All of it"`);
  const live = liveCd("live");
  box.must("mv", "lost/media/backup/fsvs", "live/media/backup");
  t.equal(live.inside("command -v node svn || echo neither"), "neither\n");

  const restore = RESTORE.replace(/ --key \S+/, "");
  const output = live.inside(`${UNPACK}${restore}echo checking\n${CHECK}`);
  t.match(output, /^Restored \/mnt from .*trunk at revision\t\d+\.\nchecking\n$(?!.)/ms);

  // The state of fsvs is made anew, and moving the repository has touched its mount point.
  const except = ["--exclude=/var/spool/fsvs", "--exclude=/media/backup"];
  t.equal(
    box.must("rsync", "-naic", "--numeric-ids", "--delete", ...except, "lost/", "live/mnt/"),
    "",
  );
  live.write({ "mnt/etc/fstab": "/dev/sda3 / ext4\n" });
  t.match(live.inside("chroot /mnt fsvs status /"), /C.* \/etc\/fstab\n/);
});

t.test("a broken /etc is repaired from a live CD", needsRoot("use chroot"), async (t) => {
  const broken = machine("broken");
  broken.inside("fsvs save /etc");
  const before = broken.with({ cwd: "etc" }).snapshot().fstab;
  broken.write({ "etc/fstab": "a typing error\n" });
  const live = liveCd("second-live");
  box.must("mv", "-T", "broken", "second-live/mnt");

  t.match(live.inside(UNPACK + LINK_REPOSITORY + REPAIR), "-/dev/sda2 / ext4\n+a typing error\n");
  t.equal(live.with({ cwd: "mnt/etc" }).snapshot().fstab, before);
});

t.test("it loads no library of this machine, and its children none of its own", async (t) => {
  const moved = box.folder("a; b $HOME");
  moved.must("cp", "-al", "../fsvs-rescue", ".");
  const wc = box.folder("wc", { maps: "", environment: "", unmarked: "" }).with({
    program: `${moved.path}/fsvs-rescue/fsvs`,
    env: { FSVS_AUTHOR: "admin", FSVS_PASSWORD: "word", NODE_OPTIONS: "--would-stop-node" },
  });
  const server = await serve(t, box, "svn", { users: { admin: "word" } });
  wc.ok("urls", `${server.url}/trunk`);
  wc.ok("ignore", "PCRE:./never");
  wc.ok("prop-set", "fsvs:commit-pipe", "cat /proc/$PPID/maps", "maps");
  wc.ok("prop-set", "fsvs:commit-pipe", "env; cat /proc/$$/maps", "environment");
  wc.commit();
  const stored = (name) => box.must("svn", "cat", `file://${box.path}/repository/trunk/${name}`);

  const libraries = stored("maps").match(/\/.*\.so\b.*/g);
  for (const name of ["libsvn_ra", "libpcre2", "gconv/", "sasl2/"])
    t.ok(libraries.join().includes(name), name);
  t.strictSame(
    libraries.filter((path) => !path.startsWith(moved.path)),
    [],
  );
  t.match(stored("environment"), /libc\.so/);
  t.match(stored("environment"), /^NODE_OPTIONS=--would-stop-node$/m);
  t.notMatch(stored("environment"), /^(LD_|GCONV_PATH|LOCPATH)|fsvs-rescue\/lib/m);
});

t.test("from a live CD, it reaches an https server by name", needsRoot("use chroot"), async (t) => {
  const server = await serve(t, box, "https", { name: "served", certificateFor: "backup" });
  const live = smallRoot("third-live", "", {
    "etc/hosts": "127.0.0.1 backup\n",
    "etc/nsswitch.conf": "hosts: myhostname\n",
    mnt: directory(),
  });
  live.must("cp", "-al", "../fsvs-rescue", ".");
  const command = `cd /mnt; /fsvs-rescue/fsvs export https://backup:${server.port}/served/trunk`;
  t.throws(() => live.inside(command), /certificate/);
  live.must(
    "cp",
    "--remove-destination",
    server.authority.certificate,
    "fsvs-rescue/ca-certificates.crt",
  );
  t.equal(live.inside(command), "Exported revision\t1.\n");
});

t.test("a folder that no search path can name is refused", async (t) => {
  const folder = box.folder("a:b");
  folder.must("cp", "../fsvs-rescue/fsvs", ".");
  t.match(folder.with({ program: "./fsvs" }).fails("status"), /^fsvs: .* colon .*\n$/);
});

t.test("the bundle has age, and the licences of what it holds", async (t) => {
  t.equal(box.must("fsvs-rescue/tools/age", "--version"), box.must("age", "--version"));
  const licences = box.with({ cwd: "fsvs-rescue/licences" });
  t.match(licences.read("npm-packages"), /== koffi .*^== node /ms);
  t.match(licences.read("versions"), /^libc6 .*^libsvn1 /ms);
});
