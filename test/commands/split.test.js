import t from "tap";
import { followHint, isClean, restored } from "../fixtures/accidents.js";
import { objects } from "../fixtures/machine.js";
import { isStored, nested, privateFile } from "../fixtures/nesting.js";
import { workingCopy } from "../fixtures/sandbox.js";

const LOWER = ["prop-set", "fsvs:commit-pipe", "tr A-Z a-z"];

t.test("the directory keeps its history, and its changes stay uncommitted", async (t) => {
  const { box, outer, inner } = nested(t, { "etc/old": "old\n", "etc/d/kept": "kept\n" });
  outer.ok("tag", "first");
  inner.write({ hosts: "two\n" });
  outer.ok("save");
  inner.write({ hosts: "three\n", "d/copy": "kept\n", far: "top\n" });
  outer.ok("cp", "etc/d/kept", "etc/d/copy");
  outer.ok("cp", "top", "etc/far");
  outer.ok("unversion", "etc/old");
  outer.ok("register", "etc/output", "--", "echo", "printed");
  box.write({ "conf/autosave": `# mine\r\n${outer.path}/\r\n` });
  const before = outer.snapshot();

  const { stdout, stderr } = outer.fsvs("split", "--json", "etc");
  const url = outer.ok("urls", "dump", "%u").replace(/trunk$/, "etc/trunk");
  t.strictSame(objects(stdout), [{ type: "split", path: inner.path, url, revision: 4 }]);
  t.match(stderr, "etc/far will be committed as a new entry");
  t.strictSame(outer.snapshot(), before);
  t.equal(box.read("conf/autosave"), `# mine\n${outer.path}/\n${inner.path}\n`);
  t.equal(outer.ok("save"), "", "the marks have left the outer one");
  t.equal(inner.ok("cat", "-r", "first", "hosts"), "one\n");
  t.match(inner.ok("save"), /\+ +5 {2}d\/copy\n/);
  t.strictSame(restored(inner), {
    "d/copy": "kept\n",
    "d/kept": "kept\n",
    far: "top\n",
    hosts: "three\n",
  });
  t.equal(inner.ok("cat", "output"), "printed\n");
  t.strictSame(inner.ok("log", "hosts").match(/^r\d+/gm), ["r5", "r4", "r3", "r1"]);
  inner.ok("rollback", "-r", "1", "hosts");
  t.equal(inner.read("hosts"), "one\n");
  for (const wc of [outer, inner]) wc.ok("verify");
});

t.test("no secret goes out in clear afterwards, and no ignored file is saved", async (t) => {
  const { box, outer, inner } = nested(t, { "etc/leak": "PURGED, a long line\n" });
  box.write({ "conf/groups/lower": "take\nauto-prop fsvs:commit-pipe tr A-Z a-z\n" });
  outer.ok("ignore", "./**.tmp", "./etc/cache", "group:lower,./*/*.pem", "./only-outside");
  outer.ok("encrypt");
  outer.write({ "etc/gone": "SECRET\n", moved: "SECRET\n" });
  for (const path of ["etc/gone", "moved"]) outer.ok(...LOWER, path);
  outer.ok("save");
  outer.sh("rm etc/gone");
  outer.ok("save");
  outer.ok("purge", "--yes", "etc/leak");
  outer.sh("mv moved etc/moved");
  outer.ok("split", "etc");

  const ignored = { "d/a.tmp": "IGNORED\n", cache: "IGNORED\n" };
  const secret = { "a.pem": "SECRET\n", key: privateFile("SECRET\n") };
  inner.write({ ...ignored, ...secret, "only-outside": "wanted\n" });
  inner.ok("save");
  t.match(inner.fails("commit", "-m", "named", "leak"), "it was purged");
  box.sh("rm -r waa/??");
  inner.ok("sync-repos");
  inner.write({ gone: "SECRET\n" });
  inner.ok("save");
  for (const text of ["SECRET", "IGNORED", "PURGED"]) t.notOk(isStored(inner, text), text);
  t.match(restored(inner), { key: "SECRET\n", gone: "secret\n", "only-outside": "wanted\n" });
});

t.test("a purge reaches the history before the split", async (t) => {
  const { outer, inner } = nested(t, { "etc/leak": "PURGED\n" });
  outer.ok("split", "etc");
  const { status, stderr } = inner.fsvs("purge", "--yes", "leak");
  t.equal(status, 0);
  t.strictSame(stderr.match(/\S+(?= stays on disk)/g), [`${inner.path}/leak`]);
  t.notOk(isStored(inner, "PURGED"));
  outer.ok("verify");
});

t.test("the trash goes with the directory", async (t) => {
  const { outer, inner } = nested(t);
  outer.write({ top: "mine\n", "etc/hosts": "mine too\n" });
  outer.ok("revert", "-R", ".");
  outer.ok("split", "etc");
  t.notMatch(outer.ok("trash"), "hosts");
  for (const wc of [inner, outer]) wc.ok("trash", "restore");
  t.strictSame(outer.tree(), { "etc/hosts": "mine too\n", top: "mine\n" });
});

t.test("another checkout loses no file, and can follow", async (t) => {
  const wc = workingCopy(t, { "etc/hosts": "one\n" });
  const other = wc.box.checkout("other", wc.url);
  wc.ok("split", "etc");
  wc.write({ "etc/new": "new\n" });
  wc.ok("save", "etc");
  other.write({ "etc/hosts": "mine\n" });
  t.match(other.fails("split", "etc"), "is not up to date");
  other.ok("update");
  t.strictSame(other.tree(), { "etc/hosts": "mine\n" });
  t.match(other.fails("save"), `"fsvs split ${other.path}/etc"`);
  t.match(other.ok("split", "etc"), "/repository/etc/trunk, from revision 3.");
  const inner = other.with({ cwd: "etc" });
  inner.ok("update");
  t.equal(inner.commit(), 5);
  t.strictSame(restored(inner), { hosts: "mine\n", new: "new\n" });
  other.ok("save");
});

t.test("what cannot be right is refused, and nothing changes", async (t) => {
  const wc = workingCopy(t, { "etc/d/a": "a\n", "etc/filter": "" });
  const refused = (...words) => wc.fails("split", ...words);
  wc.write({ "new/a": "" });
  t.match(refused("."), "is a working copy of its own already");
  t.match(refused("etc/filter"), "is not a directory");
  t.match(refused("new"), /has no history of it\nhint: run "fsvs save /);
  t.match(refused("etc", `${wc.box.repository("second")}/etc`), "copies only within one");
  t.match(refused("etc", `${wc.url}/inside`), "must lie apart from");
  wc.ok("prop-set", "fsvs:commit-pipe", "grep -v -f etc/filter", "etc/d/a");
  t.match(refused("etc"), "uses etc/filter, which would mean another place");
  wc.ok("prop-del", "fsvs:commit-pipe", "etc/d/a");
  wc.ok("ignore", "PCRE:.*/d/.*~");
  t.match(refused("etc"), 'the pattern "group:ignore,PCRE:.*/d/.*~"');
  wc.ok("ignore", "load", { input: "" });
  wc.chmod("etc", 0o700);
  wc.ok("encrypt");
  t.match(refused("etc/d"), "chmod o-rwx");
  wc.box.sh(
    "cd repository/hooks; printf '#!/bin/sh\\necho no >&2; exit 1' >pre-commit; chmod +x *",
  );
  wc.box.sh("cd repository/hooks; chmod -x *.tmpl");
  t.match(refused("etc"), "the repository refuses the split");
  t.equal(wc.box.sh("ls conf/*/Urls | wc -l; find waa -name 'transfer*'"), "1\n");

  wc.box.sh("rm repository/hooks/pre-commit");
  followHint(wc, refused("new"));
  t.match(wc.ok("split", "new", wc.url.replace(/trunk$/, "a%20b/c")), "a%20b/c, from revision 4");
  t.ok(isClean(wc.with({ cwd: "new" })));
});
