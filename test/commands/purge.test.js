import t from "tap";
import { workingCopy } from "../fixtures/sandbox.js";
import { dumpOf, filesAt, filesHolding, storeUncompressed } from "../fixtures/repository.js";

const SECRET = "-----BEGIN KEY----- 4f9a1c";

t.test("a key goes with its copies and earlier names, and nothing else does", async (t) => {
  const wc = workingCopy(t, { "ssh/old": SECRET, "ssh/config": "c" }, { commit: false });
  const { box } = wc;
  storeUncompressed(box);
  wc.commit();
  const copy = (from, to) => (wc.sh(`cp -a ${from} ${to}`), wc.ok("copy", from, to), wc.commit());
  wc.sh("mv ssh/old ssh/key; echo 2 >> ssh/key");
  wc.ok("move", "ssh/old", "ssh/key");
  wc.commit();
  copy("ssh", "backup");
  copy("backup/key", "second");
  wc.sh("echo 5 >> second");
  wc.commit();
  wc.remove("backup/key");
  wc.commit();
  wc.write({ "backup/key": "another file", "ssh/old": "and another" });
  wc.commit();
  box.must("svn", "cp", "-qm", "branch", wc.url, `${wc.url}2`);
  const log = box.must("svn", "log", `file://${box.path}/repository`);
  t.not(filesHolding(box, SECRET), "");

  const output = wc.ok("purge", "--yes", "ssh/key");
  t.strictSame(output.match(/(?<=^ {2}\/)\S+/gm), [
    "trunk/ssh/key",
    "trunk/backup/key",
    "trunk/second",
    "trunk/ssh/old",
    "trunk2/second",
    "trunk2/ssh/key",
  ]);
  t.equal(filesHolding(box, SECRET), "");
  const input = dumpOf(box);
  t.notMatch(input, SECRET);
  box.must("svnadmin", "create", "loaded");
  box.must("svnadmin", "load", "-q", "loaded", { input });
  t.equal(box.must("svn", "log", `file://${box.path}/repository`), log);
  t.strictSame(filesAt(box, 2), ["trunk/ssh/config"]);
  t.strictSame(filesAt(box, 6), ["trunk/backup/config", "trunk/ssh/config"]);
  t.strictSame(box.checkout("branch", `${wc.url}2`).tree(), {
    "backup/config": "c",
    "backup/key": "another file",
    "ssh/config": "c",
    "ssh/old": "and another",
  });
  t.match(wc.must("svn", "log", "-qv", `${wc.url}/backup/config`), "(from /trunk/ssh:");
});

t.test("a copy made with cp or ln goes too, unless it has other content to lose", async (t) => {
  const tree = { key: SECRET, "key.bak": SECRET, notes: "my notes", flag: "1", other: "1" };
  const wc = workingCopy(t, tree, { commit: false });
  wc.sh("ln key hard");
  wc.commit();
  wc.write({ notes: SECRET });
  wc.commit();
  const elsewhere = wc.box.folder("elsewhere", { key: SECRET });
  elsewhere.ok("urls", `${wc.url}2`);
  elsewhere.commit("-o", "mkdir_base=yes");

  const { stderr } = wc.fsvs("purge", "--yes", "key", "flag");
  t.strictSame(filesAt(wc.box, 4), ["trunk/notes", "trunk/other", "trunk2/key"]);
  const named = stderr.match(/(?<=^ {2})file:.*/gm).sort();
  t.strictSame(named, [`${wc.url}/notes`, `${wc.url}/other`, `${wc.url}2/key`]);
  wc.ok("purge", "--yes", ...named);
  t.notMatch(dumpOf(wc.box), SECRET);
});

t.test("the source of a copy stays when the copy is purged", async (t) => {
  const wc = workingCopy(t, { "etc/conf": "default" });
  wc.must("svn", "cp", "-qm", "branch", wc.url, `${wc.url}2`);
  wc.ok("purge", "--yes", `${wc.url}2/etc`);
  t.strictSame(filesAt(wc.box, 3), ["trunk/etc/conf"]);
  t.equal(wc.ok("list"), "etc\netc/conf\n");
});

t.test("files stay on disk, ignored, and every working copy goes on", async (t) => {
  const odd = "d/caf\xe9 *\n";
  const wc = workingCopy(t, { [odd]: SECRET, "d/caf\xe9 x\n": "x", "dir/in": "i", gone: "g" });
  const other = wc.box.checkout("other", wc.url);
  wc.write({ a: "a" });
  wc.commit();
  other.write({ [odd]: "changed while out of date" });
  other.commit();
  other.sh("cp -a dir marked");
  other.ok("copy", "dir", "marked");
  wc.remove("gone");
  const before = wc.snapshot();

  const { stderr } = wc.fsvs("purge", "--yes", odd, "dir", "gone");
  t.match(stderr, /wc\/dir stays on disk, and is ignored/);
  t.strictSame(wc.snapshot(), before);
  for (const copy of [wc, other]) {
    copy.write({ "dir/in": "new secret", [odd]: "new secret" });
    copy.commit();
    copy.ok("update");
    t.equal(copy.read(odd), "new secret");
    t.equal(copy.ok("status"), "");
  }
  t.strictSame(filesAt(wc.box, 6), ["trunk/a", "trunk/d/caf%E9 x%0A%fsvs"]);
  wc.ok("add", odd);
  t.match(filesAt(wc.box, wc.commit()), { length: 3 });
});

t.test("a working copy that the purge could not see is put right by another", async (t) => {
  const wc = workingCopy(t, { key: SECRET, a: "a" });
  const env = { FSVS_WAA: wc.box.folder("w2").path, FSVS_CONF: wc.box.folder("c2").path };
  const theirs = wc.box.folder("theirs").with({ env });
  theirs.ok("checkout", wc.url);
  wc.ok("purge", "--yes", "key");
  theirs.write({ a: "b" });
  theirs.commit();
  theirs.write({ key: "changed" });
  t.match(theirs.fails("commit", "-m", "x"), /key/);
  t.match(theirs.ok("purge", "key"), /purged of that already/);
  t.strictSame(filesAt(wc.box, theirs.commit()), ["trunk/a"]);
  t.equal(theirs.read("key"), "changed");
});

t.test("it asks first, and bad input changes nothing", async (t) => {
  const wc = workingCopy(t, { key: SECRET });
  const before = dumpOf(wc.box);
  const answer = (input) =>
    wc.run("script", "-qec", `'${wc.program}' purge key`, "/dev/null", { input });
  t.match(wc.fsvs("purge", "key"), { status: 2, stdout: "/trunk/key", stderr: /add --yes/ });
  t.match(answer("n\n"), { status: 2, stdout: /Go on\?.*nothing was changed/s });
  t.match(wc.fails("purge", "--yes"), /argument is missing/);
  t.match(wc.fails("purge", "--yes", "key", "typo"), /typo: no revision of the repository has it/);
  t.match(wc.fails("purge", "--yes", "."), /root of a working copy/);
  t.match(wc.fails("purge", "--yes", "-r2", "key"), /no flag -r/);
  t.match(wc.fails("purge", "--yes", "key", wc.url), /not both/);
  t.equal(dumpOf(wc.box), before);
  t.equal(answer("y\n").status, 0);
  t.strictSame(filesAt(wc.box, 2), []);
});

t.test("a property does not bring a purged path back", async (t) => {
  const wc = workingCopy(t, { leaked: "hunter2" });
  wc.ok("purge", "--yes", "leaked");
  t.match(wc.fails("prop-set", "note", "value", "leaked"), "it was purged");
  wc.ok("add", "leaked");
  wc.ok("prop-set", "note", "value", "leaked");
});
