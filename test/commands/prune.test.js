import t from "tap";
import { dumpOf, filesAt } from "../fixtures/repository.js";
import { sandbox, workingCopy } from "../fixtures/sandbox.js";
import { file, link } from "../fixtures/tree.js";

t.test("one working copy's old history goes, and another's stays", async (t) => {
  const box = sandbox(t);
  const [etc, home] = [
    box.folder("etc", { l: link("x"), k: file("k", { mode: 0o600 }) }),
    box.folder("home"),
  ];
  const snapshots = [undefined];
  for (const round of [1, 2, 3]) {
    for (const [name, folder] of Object.entries({ etc, home })) {
      folder.write({ f: `${name} text ${round}` });
      folder.ok("save", "-m", `${name} message ${round}`);
      snapshots.push(folder.snapshot());
    }
  }
  const homeLog = home.ok("log", "-v");
  const uuid = box.must("svnlook", "uuid", "local");

  t.match(etc.ok("prune", "--yes", "--before", "4"), /1 revision of .* before revision 3\./);
  const input = dumpOf(box, "local");
  t.notMatch(input, /etc (text|message) 1/);
  box.must("svnadmin", "create", "loaded");
  box.must("svnadmin", "load", "-q", "loaded", { input });
  t.equal(box.must("svnlook", "uuid", "local"), uuid);
  t.equal(home.ok("log", "-v"), homeLog);
  t.equal(home.ok("cat", "-r2", "f"), "home text 1");
  t.strictSame(etc.ok("log").match(/message \d/g), ["message 3", "message 2"]);
  t.match(etc.fails("cat", "-r1", "f"), /revision 1/);
  const old = box.folder("old");
  old.ok("export", "-r4", etc.ok("urls", "dump", "%u"));
  t.strictSame(old.snapshot(), snapshots[3]);
  t.match(etc.ok("prune", "--before", "4"), /no history before revision 4/);

  t.comment("the base of etc, 5, is older than the revision that is named");
  box.ok("prune", "--yes", "--before", "HEAD", "etc");
  etc.write({ f: "again" });
  t.match(etc.ok("diff"), /-etc text 3/);
  t.equal(etc.commit(), 7);
});

t.test(
  "a prune of the whole repository names the working copies that need an update",
  async (t) => {
    const box = sandbox(t);
    const [quiet, busy] = ["quiet", "busy"].map((name) => box.folder(name, { f: "1" }));
    quiet.ok("save");
    busy.ok("save");
    const { stderr } = box.fsvs("prune", "--yes", "--before", "HEAD", "local");
    t.strictSame(stderr.match(/(?<=hint: run "fsvs update )[^"]*/g), [quiet.path]);
    quiet.write({ f: "edited" });
    quiet.ok("update");
    t.match(quiet.ok("save"), "committed revision\t3");
  },
);

t.test("copies from what is dropped keep their content", async (t) => {
  const wc = workingCopy(t, { "d/a": "old", "d/b": "b" });
  const { box } = wc;
  const root = `file://${box.path}/repository`;
  box.must("svn", "cp", "-qm", "3", wc.url, `${root}/branch`);
  wc.write({ "d/a": "new" });
  wc.commit();
  box.must("svn", "cp", "-qm", "5", `${wc.url}/d@2`, `${wc.url}/back`);
  box.must("svn", "cp", "-qm", "6", `${root}@3`, `${root}/everything`);
  box.must("svn", "cp", "-qm", "7", `${wc.url}/d`, `${wc.url}/later`);
  const before = box.checkout("before", root).snapshot();
  wc.ok("prune", "--yes", "--before", "4");
  dumpOf(box);
  t.strictSame(filesAt(box, 3), ["branch/d/a", "branch/d/b"]);
  t.strictSame(box.checkout("after", root).snapshot(), before);
  t.match(box.must("svn", "log", "-qv", "-r7", root), "(from /trunk/d:6)");

  box.ok("prune", "--yes", "--before", "7", "repository");
  dumpOf(box);
  t.strictSame(filesAt(box, 6), []);
  t.strictSame(box.checkout("last", root).tree(), box.folder("before").tree());
});

t.test("it asks first, and bad input changes nothing", async (t) => {
  const wc = workingCopy(t, { "d/a": "a" });
  wc.box.sh(`svn co -q ${wc.url} svn; svn ps -q fsvs:tag:first 2 svn; svn ci -qm tag svn`);
  const before = dumpOf(wc.box);
  t.match(wc.fsvs("prune", "--before", "3"), {
    status: 2,
    stdout: /2 revisions.*\n.*lead nowhere: first/,
    stderr: /add --yes/,
  });
  for (const [words, cause] of [
    [[], /--before is missing/],
    [["--before", "9"], /no revision 9/],
    [["--before", "0"], /does not exist in revision 0/],
    [["--before", "nosuch"], /neither a revision nor a tag/],
    [["--before", "{2026-02-30}"], /not a date/],
    [["--before", "3", "d"], /neither a repository nor the root of a working copy/],
  ]) {
    t.match(wc.fails("prune", "--yes", ...words), cause);
  }
  t.equal(dumpOf(wc.box), before);
});

t.test("a working copy whose base was dropped catches up with update", async (t) => {
  const wc = workingCopy(t, { changed: "1", "gone/f": "g", mine: "m", both: "b\n", same: "s" });
  const stale = wc.box.checkout("stale", wc.url);
  wc.remove("gone");
  wc.write({ changed: "2", new: "n", both: "theirs\n" });
  wc.commit();
  wc.ok("prune", "--yes", "--before", "3");

  stale.write({ mine: "edited", both: "ours\n" });
  t.match(stale.fails("commit", "-m", "x", "mine"), /hint: run "fsvs update"/);
  t.match(stale.fsvs("update"), { status: 0, stderr: /conflict in .*both/ });
  t.strictSame(stale.tree(), {
    ...wc.tree(),
    mine: "edited",
    both: "ours\n",
    "both.r3": "theirs\n",
  });
  stale.ok("resolved", "both");
  stale.commit();
  wc.ok("update");
  t.strictSame(wc.tree(), stale.tree());
});

t.test("what a purge erases stays on the disk of one whose base was dropped", async (t) => {
  const secret = "a secret of more than 16 bytes";
  const wc = workingCopy(t, { key: secret, "key.bak": secret, other: "1" });
  const stale = wc.box.checkout("stale", wc.url);
  wc.write({ other: "2" });
  wc.commit();
  wc.ok("prune", "--yes", "--before", "3");
  wc.ok("purge", "--yes", "key");
  stale.ok("update");
  t.strictSame(stale.tree(), { key: secret, "key.bak": secret, other: "2" });
  t.equal(stale.ok("status"), "");
});

t.test("a commit from a base that was pruned is told to update", async (t) => {
  const wc = workingCopy(t, { "d/a": "a" });
  const behind = wc.box.checkout("behind", wc.url);
  for (const b of ["1", "22"]) {
    wc.write({ b });
    wc.commit();
  }
  wc.ok("prune", "--yes", "--before", "4");
  behind.chmod("d", 0o700);
  t.match(behind.fails("commit", "-m", "mode"), /has been pruned.*\nhint: run "fsvs update"/);
  behind.ok("update");
  t.equal(behind.commit(), 5);
});

t.test(
  "a checkout of a revision that was pruned from a repository's root is refused",
  async (t) => {
    const wc = workingCopy(t, { a: "old" });
    wc.write({ a: "new" });
    wc.commit();
    const root = wc.url.replace(/\/trunk$/, "");
    wc.ok("prune", "--yes", "--before", "3", root);
    t.match(wc.box.folder("copy").fails("checkout", "-r", "2", root), "it may have been pruned");
  },
);
