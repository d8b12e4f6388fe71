import t from "tap";
import { followHint, restored } from "../fixtures/accidents.js";
import { isStored, nested, privateFile } from "../fixtures/nesting.js";
import { sandbox, workingCopy } from "../fixtures/sandbox.js";

t.test("the outer one gets the history, and going back does not lose the directory", async (t) => {
  const { box, outer, inner } = nested(t, {}, { apart: true });
  inner.ok("tag", "first");
  inner.write({ hosts: "two\n", later: "later\n" });
  inner.ok("save");
  inner.write({ hosts: "three\n" });
  inner.ok("register", "output", "--", "echo", "printed");
  box.write({ "conf/autosave": `${outer.path}\n${inner.path}\n` });
  const before = outer.snapshot();

  t.equal(
    outer.ok("join", "etc"),
    `${inner.path} is now a part of ${outer.path}, from revision 5.\n`,
  );
  t.strictSame(outer.snapshot(), before);
  t.equal(box.read("conf/autosave"), `${outer.path}\n`);
  t.equal(outer.ok("list", "--working-copies").split("\n").length, 2);
  outer.ok("save");
  const latest = { "etc/hosts": "three\n", "etc/later": "later\n", top: "top\n" };
  t.strictSame(restored(outer), latest);
  t.equal(inner.ok("cat", "output"), "printed\n");
  t.strictSame(inner.ok("log", "hosts").match(/^r\d+/gm), ["r6", "r5", "r4", "r1"]);
  t.equal(inner.ok("cat", "-r", "first", "hosts"), "one\n");
  outer.ok("verify");

  t.match(outer.fsvs("update", "-r", "2").stderr, "it was a working copy of its own in that");
  t.strictSame(outer.tree(), latest);
  outer.ok("update");
  outer.ok("rollback", "-r", "2");
  t.strictSame(outer.tree(), { "etc/hosts": "one\n", top: "top\n" });
});

t.test("after a split and a join, each revision shows what was saved then", async (t) => {
  const { outer, inner } = nested(t);
  const patterns = ["./**~", "./etc/cache"];
  outer.ok("ignore", ...patterns);
  outer.ok("split", "etc");
  inner.write({ hosts: "two\n" });
  inner.ok("save");
  inner.ok("rollback", "-r", "1");
  t.equal(outer.fsvs("join", "etc").stderr, "");
  t.equal(outer.ok("ignore", "dump"), patterns.map((text) => `group:ignore,${text}\n`).join(""));
  t.equal(outer.ok("cat", "-r1", "etc/hosts") + outer.ok("cat", "-r3", "etc/hosts"), "one\ntwo\n");
  outer.ok("trash", "restore");
  t.equal(inner.read("hosts"), "two\n");
});

t.test("a history that was pruned is not taken for a deletion", async (t) => {
  const { outer, inner } = nested(t, {}, { apart: true });
  inner.write({ hosts: "two\n" });
  inner.ok("save");
  inner.ok("prune", "--yes", "--before", "3");
  outer.ok("join", "etc");
  t.match(outer.fails("rollback", "-r", "2"), "its history does not reach back that far");
  t.equal(inner.read("hosts"), "two\n");
});

t.test("secrets stay secret, and patterns keep to their directory", async (t) => {
  const { box, outer, inner } = nested(t, { "etc/leak": "PURGED\n" }, { apart: true });
  const conf = box.sh(`dirname $(grep -l 'wc/etc$' conf/*/README.txt)`).trim();
  box.write({ [`${conf}/groups/lower`]: "take\nauto-prop fsvs:commit-pipe tr A-Z a-z\n" });
  outer.ok("ignore", "./**~", "./etc/**");
  inner.ok("ignore", "./**.tmp", "group:lower,./*.pem");
  inner.ok("encrypt");
  inner.ok("ignore", "./**~");
  inner.ok("purge", "--yes", "leak");
  inner.write({ gone: "SECRET\n" });
  inner.ok("prop-set", "fsvs:store", "metadata", "gone");
  inner.ok("save");
  inner.remove("gone");
  inner.ok("save");
  t.match(outer.fsvs("join", "etc"), { status: 0, stderr: "encrypts its private files now" });

  box.sh("rm -r waa/??");
  outer.ok("sync-repos");
  inner.write({ "a~": "IGNORED\n" });
  inner.write({ "a.pem": "SECRET\n", key: privateFile("SECRET\n"), gone: "SECRET\n" });
  outer.write({ "etc/a.tmp": "IGNORED\n", "b.tmp": "wanted\n", "etc/new": "wanted\n" });
  outer.ok("save");
  t.match(outer.fails("commit", "-m", "named", "etc/leak"), "it was purged");
  for (const text of ["SECRET", "IGNORED", "PURGED"]) t.notOk(isStored(outer, text), text);
  t.strictSame(outer.ok("list").match(/\S+/g), [
    ...["b.tmp", "etc", "etc/a.pem", "etc/gone", "etc/hosts", "etc/key", "etc/new", "top"],
  ]);
});

t.test("across repositories it is refused, and the hint leads out", async (t) => {
  const wc = workingCopy(t, { top: "top\n" });
  const inner = wc.box.folder("wc/etc", { key: "SECRET\n" });
  inner.ok("urls", `${wc.box.repository("second")}/trunk`);
  inner.ok("prop-set", "fsvs:commit-pipe", "tr A-Z a-z", "key");
  inner.commit();
  const refusal = wc.fails("join", "etc");
  t.match(refusal, "Subversion copies only within one repository");
  followHint(wc, refusal);
  wc.ok("add", "etc");
  wc.ok("save");
  t.strictSame(restored(wc), { "etc/key": "secret\n", top: "top\n" });
});

t.test("what others have committed is not overwritten", async (t) => {
  const wc = workingCopy(t, { "etc/hosts": "one\n" });
  const other = wc.box.checkout("other", wc.url);
  wc.ok("split", "etc");
  const second = wc.box.checkout("second", wc.url.replace(/trunk$/, "etc/trunk"));
  second.write({ hosts: "two\n" });
  second.commit();
  followHint(wc, wc.fails("join", "etc"));
  t.match(wc.fsvs("join", "etc"), { status: 0, stderr: "stays as it is, for any other" });
  other.ok("update");
  t.strictSame(other.tree(), { "etc/hosts": "two\n" });

  wc.ok("split", "etc");
  other.write({ "etc/theirs": "" });
  other.commit();
  t.match(wc.fails("join", "etc"), "another working copy has changed it");
});

t.test("what cannot be right is refused", async (t) => {
  const box = sandbox(t);
  const outer = box.folder("wc", { "srv/www/a": "", "srv/other": "", "plain/a": "" });
  const inner = outer.with({ cwd: "srv/www" });
  inner.ok("save");
  t.match(outer.fails("join", "srv/www"), "no working copy lies around it");
  outer.ok("save", "-N", "-N");
  t.match(outer.fails("join", "plain"), "is not a working copy of its own");
  followHint(outer, outer.fails("join", "srv/www"));
  inner.ok("config", "warning=secret-in-clear=stop");
  t.match(outer.fails("join", "srv/www"), "it has the option 'warning=secret-in-clear=stop'");
  inner.ok("config", "--unset", "warning");
  inner.ok("ignore", "DEVICE:0");
  t.match(outer.fails("join", "srv/www"), "cannot be rewritten for another root");
  t.match(outer.fails("merge", "srv/www"), /Action "merge" not found.*\nhint: "fsvs join DIR"/);
});
