// Each system is a softroot. Its repository lies outside it while it is saved, and is then moved.
import * as fs from "node:fs";
import t from "tap";
import { needs, softroot } from "../../fixtures/machine.js";
import { serve } from "../../fixtures/servers.js";
import { directory, file, link } from "../../fixtures/tree.js";

const SYSTEM = {
  "etc/hosts": "hosts",
  "etc/shadow": file("hash", { mode: 0o600 }),
  "root/token": file("token", { mode: 0o600 }),
  "srv/www/index": "page",
  "var/lib/fsvs": directory(),
  "var/log/old": "log",
};

function system(t, literal = SYSTEM) {
  const root = softroot(t, literal);
  const { box } = root;
  const lost = root.with({ env: { FSVS_LOCAL_REPO: `${box.path}/history` } });
  /** Moves the repository away, and returns an empty disk with a way to restore it. */
  const loseDisk = (name = "new") => {
    if (fs.existsSync(`${box.path}/history`)) box.must("mv", "history", "moved");
    const { path } = box.folder(name);
    const disk = root.with({ cwd: `../${name}`, env: { FSVS_SOFTROOT: path } });
    const restore = (...words) =>
      disk
        .with({ env: { FSVS_SOFTROOT: "" } })
        .fsvs("checkout", "--machine", ...words, ".", "../moved");
    /** As when the machine runs again, with the repository where its URLs point. */
    const boot = () => box.must("mv", "moved", "history");
    return Object.assign(disk, { restore, boot });
  };
  return Object.assign(lost, { loseDisk, key: `${root.path}/etc/fsvs/age-identity` });
}

const statusOf = (disk, ...roots) => roots.map((root) => disk.ok("status", root)).join("");
const differences = (lost, disk) =>
  lost.must("rsync", "-naic", "--delete", "--exclude=/var/spool/fsvs", "./", `${disk.path}/`);

function encrypted(t) {
  const lost = system(t);
  lost.ok("save", "--encrypt", "etc");
  lost.ok("save", "--encrypt", ".");
  lost.ok("save", "etc");
  return lost;
}

t.test(
  "one command restores every working copy from a moved repository",
  needs("age"),
  async (t) => {
    const lost = system(t);
    lost.ok("save", "--encrypt", "etc");
    lost.ok("save", "--encrypt", "--ignore", "./srv/www", ".");
    lost.ok("save", "srv/www");
    lost.ok("save", "etc");
    const disk = lost.loseDisk();
    lost.box.write({
      "saved.key": `\xef\xbb\xbf${lost.read("etc/fsvs/age-identity").replaceAll("\n", "\r\n")}`,
    });
    const { status, stdout, stderr } = disk.restore("--key", "../saved.key");
    t.equal(status, 0, stderr);
    t.strictSame(stdout.match(/(?<=^Restored \S+\/)new\S*/gm), ["new/etc", "new", "new/srv/www"]);
    t.match(stderr, /goes on with its repository at file:\S+\/history; .* relocate/);
    t.match(
      differences(lost, disk),
      /^(\S+ etc\/fsvs\/age-identity\n)?$/,
      "only the key's time is new",
    );
    t.equal(disk.read("etc/fsvs/age-identity"), lost.read("etc/fsvs/age-identity"));
    t.equal(disk.stat("etc/fsvs/age-identity").mode & 0o777, 0o600);
    t.equal(statusOf(disk, ".", "etc", "srv/www"), "");

    disk.boot();
    t.equal(disk.ok("save", "."), "");
    disk.write({ "etc/shadow": file("new hash", { mode: 0o600 }) });
    t.match(disk.ok("save", "etc"), "committed revision\t5");
    t.equal(disk.run("grep", "-r", "new hash", "../history").status, 1);
  },
);

t.test("without the key all else comes back, and the key can follow", needs("age"), async (t) => {
  const lost = encrypted(t);
  const disk = lost.loseDisk();
  const { status, stderr } = disk.restore("-o", "spill_entries=1");
  t.equal(status, 2);
  t.strictSame(stderr.match(/new\S+(?= is not restored)/g), ["new/etc/shadow", "new/root/token"]);
  t.match(stderr, "hint: once you have the key, repeat the command with --key FILE");
  t.equal(disk.read("etc/hosts") + disk.read("srv/www/index"), "hostspage");
  t.equal(statusOf(disk, ".", "etc"), "");

  disk.boot();
  disk.ok("sync-repos", "etc");
  disk.write({ "etc/hosts": "edited" });
  t.notMatch(disk.ok("save", "etc"), "shadow");
  disk.write({ "etc/hosts": "a mistake" });
  t.match(disk.fails("revert", "-R", "etc"), "./shadow is not restored");
  t.equal(disk.read("etc/hosts"), "edited");

  lost.loseDisk();
  t.match(disk.restore("--key", lost.key), { status: 0 });
  t.equal(disk.read("etc/shadow") + disk.read("root/token"), "hashtoken");
  t.equal(disk.ok("status", "-f", "text", "etc") + statusOf(disk, "."), "");
});

t.test(
  "where the WAA has outlived the tree, what is missing comes back",
  needs("age"),
  async (t) => {
    const lost = encrypted(t);
    const disk = lost.loseDisk();
    disk.must("cp", "-a", `${lost.path}/var`, ".");
    disk.write({ "var/log/old": "edited" });
    t.match(disk.restore(), { status: 2, stderr: /etc\/shadow is not restored/ });
    t.notMatch(statusOf(disk, ".", "etc"), /^D/m);
    t.match(disk.restore("--key", lost.key), { status: 0 });
    t.strictSame(differences(lost, disk).match(/(?<= )(?!.*age-identity).*/g), ["var/log/old"]);
  },
);

t.test("settings that are encrypted take the place of made-up ones", needs("age"), async (t) => {
  const lost = system(t, { ...SYSTEM, "etc/fsvs": directory({ mode: 0o700 }) });
  lost.ok("save", "--encrypt", "etc");
  lost.ok("save", "--ignore", "./srv", ".");
  lost.ok("save", "etc");
  const disk = lost.loseDisk();
  t.match(disk.restore(), { status: 2, stderr: /settings of \/ .* are encrypted/ });
  t.match(disk.restore("--key", lost.key), { status: 0 });
  t.equal(disk.ok("ignore", "dump"), lost.ok("ignore", "dump"));
});

t.test(
  "a wrong key is not kept, and a key that is there is not replaced",
  needs("age"),
  async (t) => {
    const lost = encrypted(t);
    const disk = lost.loseDisk();
    lost.box.must("age-keygen", "-o", "other.key");
    const recipients = `${lost.path}/etc/fsvs/age-recipients`;
    t.match(disk.restore("--key", recipients), { status: 2, stderr: /cannot use \S+ as the key/ });
    t.match(disk.restore("--key", "../other.key"), { status: 2, stderr: /no identity matched/ });
    t.match(disk.restore("--key", lost.key), { status: 0 });
    t.match(disk.restore("--key", "../other.key"), { status: 2, stderr: /holds another key/ });
    t.equal(disk.read("etc/fsvs/age-identity"), lost.read("etc/fsvs/age-identity"));
  },
);

t.test("a mirror on a server serves as well, though it has another UUID", async (t) => {
  const lost = system(t);
  const { box } = lost;
  lost.ok("save", "etc");
  lost.ok("save", ".");
  const mirror = box.repository("repository", []);
  box.sh(`ln -s /bin/true repository/hooks/pre-revprop-change
    svnsync init ${mirror} file://$PWD/history; svnsync sync ${mirror}`);
  const { url } = await serve(t, box, "svn");
  const disk = lost.loseDisk();
  t.match(disk.ok("checkout", "--machine", ".", url), `/etc from ${url}/`);
  disk.ok("checkout", "--machine", ".", url);
  disk.boot();
  disk.write({ "etc/hosts": "edited" });
  t.match(disk.ok("save", "etc"), "committed revision\t3");
});

t.test("settings that were never saved are made up, and that is said", async (t) => {
  const lost = system(t);
  lost.ok("save", "etc");
  t.match(lost.fsvs("save", ".").stderr, /the settings of \S+ lie in \S+; .* "fsvs save \S+\/etc"/);
  const disk = lost.loseDisk();
  t.match(disk.restore(), {
    status: 0,
    stderr: /settings of \/ were never saved .* preset "root"/,
  });
  t.equal(
    disk.ok("urls", "dump") + disk.ok("ignore", "dump"),
    lost.ok("urls", "dump") + lost.ok("ignore", "dump"),
  );
  t.equal(statusOf(disk, "."), "");
});

t.test("what / once stored of /etc gives way, also in an older revision", async (t) => {
  const lost = system(t, { ...SYSTEM, "etc/outdated": "" });
  lost.ok("save", ".");
  lost.remove("etc/outdated");
  lost.with({ cwd: "etc" }).ok("urls", `file://${lost.box.path}/history/elsewhere/config`);
  lost.ok("save", "etc");
  lost.ok("save", ".");
  lost.write({ "etc/hosts": "later" });
  lost.ok("save", "etc");

  const first = lost.loseDisk("first");
  t.match(first.restore("-r", "1"), { status: 0 });
  t.equal(first.read("etc/outdated") + statusOf(first, "."), "");
  const disk = lost.loseDisk();
  t.match(disk.restore("-r", "3"), { status: 0 });
  t.notOk(fs.existsSync(`${disk.path}/etc/outdated`));
  t.equal(disk.read("etc/hosts") + statusOf(disk, ".", "etc"), "hosts");
  disk.boot();
  t.strictSame(disk.fsvs("save", "."), { status: 0, signal: null, stdout: "", stderr: "" });
  disk.ok("sync-repos", "etc");
  t.match(disk.ok("save", "etc"), /hosts\n[^]*committed revision\t5/);
});

t.test("a directory that was split off, was forgotten or has survived", async (t) => {
  const lost = system(t, { ...SYSTEM, "etc/web/outdated": "", "data/file": "saved" });
  for (const path of ["etc", "srv/www", "data", "."]) lost.ok("save", path);
  lost.ok("split", "etc/web");
  lost.remove("etc/web/outdated");
  lost.ok("forget", "srv/www");
  for (const path of ["etc/web", "etc"]) lost.ok("save", path);
  const disk = lost.loseDisk();
  disk.write({ "data/file": "newer" });
  const { status, stderr } = disk.restore();
  t.equal(status, 2);
  t.match(stderr, "srv/www was forgotten, and is not restored");
  t.match(stderr, /cannot restore \S+\/data: .*\nhint: .* "fsvs sync-repos \/data"/);
  t.strictSame(fs.readdirSync(`${disk.path}/etc/web`), []);
  t.equal(statusOf(disk, ".", "etc", "etc/web"), "");
  disk.boot();
  disk.ok("sync-repos", "data");
  t.match(disk.ok("save", "data"), / 5 +data\/file\n/);
});

t.test("an /etc that / ignores is found, and commit pipes need approval", async (t) => {
  const lost = system(t);
  lost.ok("save", "etc");
  lost.ok("save", "--ignore", "./etc", ".");
  lost.ok("prop-set", "fsvs:commit-pipe", "cat", "etc/hosts");
  lost.ok("save", "etc");
  const disk = lost.loseDisk();
  t.match(disk.restore(), { status: 2, stderr: /etc\/hosts has the fsvs:commit-pipe "cat"/ });
  t.match(disk.restore("-o", "trust_pipes=yes"), { status: 0 });
  disk.boot();
  disk.write({ "etc/hosts": "edited" });
  t.match(disk.ok("save", "etc"), "committed revision");
});

t.test("a working copy is not restored through a link, and the rest is", async (t) => {
  const lost = system(t);
  const outside = lost.box.folder("outside");
  lost.ok("save", "srv/www");
  lost.remove("srv");
  lost.write({ srv: link(outside.path) });
  lost.ok("save", ".");
  const disk = lost.loseDisk();
  t.match(disk.restore(), {
    status: 2,
    stderr: /cannot restore \S+\/srv\/www: .* no directory \S+\/srv\n/,
  });
  t.strictSame(fs.readdirSync(outside.path), []);
  t.equal(disk.read("etc/hosts"), "hosts");
});

t.test("bad input is named, and nothing is written", async (t) => {
  const lost = system(t);
  lost.ok("save", "etc");
  const disk = lost.loseDisk();
  const moved = `file://${lost.box.path}/moved`;
  t.match(disk.restore().stderr, "does not hold a whole machine");
  lost.box.must(
    "svn",
    "mkdir",
    "-q",
    "--parents",
    "-m",
    "two",
    ...["a", "b"].map((host) => `${moved}/${host}/trunk/etc`),
  );
  t.match(disk.restore().stderr, `name one of ${moved}/a/trunk, ${moved}/b/trunk`);
  for (const [words, cause] of [
    [["--machine", ".", "../nowhere"], "../nowhere does not exist"],
    [["--machine", ".", "../bin"], "cannot open file://"],
    [["--machine", "-r", "1", ".", `${moved}/a`], "a/trunk does not exist in revision 1"],
    [["--machine", "..", `${moved}/a`], ".. is not the softroot"],
    [["--machine", "--key", "none", ".", `${moved}/a`], "cannot read none"],
    [["--key", "none", `${moved}/a`], "--key needs --machine"],
  ])
    t.match(disk.fails("checkout", ...words), cause);
  t.strictSame(fs.readdirSync(disk.path), []);

  disk.ok("checkout", "--machine", ".", `${moved}/a`);
  t.match(disk.fails("checkout", "--machine", ".", `${moved}/b`), "is already a working copy of");
});
