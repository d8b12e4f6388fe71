// Rule 3: nothing is destroyed that cannot be given back.
import * as fs from "node:fs";
import t from "tap";
import { isClean, needsMounts, savedTree, withMounts } from "../../fixtures/accidents.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory, file, link } from "../../fixtures/tree.js";

const items = (wc) => wc.ok("trash", "--json").split("\n").slice(0, -1).map(JSON.parse);
const kept = (wc) => items(wc).flatMap(({ file }) => (file ? fs.readFileSync(file, "latin1") : []));

t.test("trash restore undoes a revert: edits, modes, links and deletions", async (t) => {
  const wc = workingCopy(t, { a: "a", b: "b", l: link("a"), "d/gone": "gone", kind: "file" });
  wc.remove("d", "kind");
  wc.write({ a: file("edit", { mode: 0o600 }), l: link("b"), kind: directory() });
  wc.chmod("b", 0o755);
  const before = wc.snapshot();
  wc.ok("revert", "-R", ".");
  t.ok(isClean(wc));
  t.match(wc.ok("trash"), /^ +1 {2}\S+ \S+ {2}revert +kept +4 {2}a$/m);
  t.equal(fs.statSync(items(wc).find(({ file }) => file).file).mode & 0o077, 0);
  wc.ok("trash", "restore", "--dry-run");
  t.ok(isClean(wc));
  wc.ok("trash", "restore");
  t.same(wc.snapshot(), before);
  t.equal(wc.ok("trash", "restore"), "", "a second time changes nothing");
});

t.test(
  "trash restore undoes an update with a conflict, and copies only what has no twin",
  async (t) => {
    const wc = workingCopy(t, { changed: "old", both: "base\n", "d/gone": "gone" });
    const other = wc.box.checkout("other", wc.url);
    other.remove("d");
    other.write({ changed: "new", both: "theirs\n", "n/added": "added" });
    other.commit();
    wc.write({ both: "mine\n" });
    const before = wc.snapshot();
    wc.ok("update");
    t.same(kept(wc), ["mine\n"]);
    wc.ok("trash", "restore");
    t.same(wc.snapshot(), before);
    wc.commit();
    other.ok("update");
    t.same(other.tree(), wc.tree(), "the result is a local change");
  },
);

t.test("a path comes from the last run that changed it, and a restore can be undone", async (t) => {
  const wc = workingCopy(t, { a: "a", b: "b" });
  wc.write({ a: "edit of a", b: "edit of b" });
  wc.ok("revert", "a");
  wc.ok("revert", "b");
  wc.write({ a: "later edit" });
  wc.ok("trash", "restore", "a");
  t.same(wc.tree(), { a: "edit of a", b: "b" });
  wc.ok("trash", "restore", "--id", "3");
  t.equal(wc.read("a"), "later edit");
  t.match(wc.fails("trash", "restore", "--id", "9"), "no number 9");
  t.match(wc.fails("trash", "restore", "unknown"), "nothing of ./unknown");
});

t.test("conflict=remote and resolved keep what they discard", async (t) => {
  const wc = workingCopy(t, { f: "base\n", g: "base\n" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ f: "theirs\n" });
  other.commit();
  wc.write({ f: "my f\n", g: "my g\n" });
  wc.ok("update", "-o", "conflict=remote");
  other.write({ g: "theirs\n" });
  other.commit();
  wc.ok("update", "-o", "conflict=both");
  wc.write({ "g.mine": "worked on\n" });
  wc.ok("resolved", "g", "g.mine");
  t.same(kept(wc).sort(), ["my f\n", "my g\n", "theirs\n", "worked on\n"]);
});

t.test("a twin in a repository that was replaced is not taken for the old content", async (t) => {
  const wc = savedTree(t, { f: "one" });
  wc.write({ f: "two" });
  wc.ok("save");
  wc.ok("update", "-r", "1");
  wc.box.remove("local");
  wc.ok("sync-repos");
  for (const text of ["other", "another"]) {
    wc.write({ f: text });
    wc.ok("save");
  }
  t.match(wc.fails("trash", "restore"), "./f cannot be restored: the repository no longer has");
});

t.test("a one-way pipe's output never replaces or removes its source", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  wc.write({ db: "password=one\n" });
  wc.ok("prop-set", "fsvs:commit-pipe", "sed s/=.*/=hidden/", "db");
  wc.commit();
  wc.ok("update", "-r", "2");
  wc.ok("update");
  wc.ok("revert", "-R", "-r", "2", ".");
  t.equal(wc.read("db"), "password=one\n");
  wc.write({ db: "password=two\n" });
  t.match(wc.fails("revert", "db"), "only the output of its fsvs:commit-pipe");
  wc.commit();
  const other = wc.box.checkout("other", wc.url);
  other.write({ db: "user=three\n" });
  other.commit();
  wc.ok("update", "-o", "conflict=remote");
  t.same(wc.tree(), { db: "password=two\n", "db.r5": "user=hidden\n", f: "f" });
});

t.test("what does not fit is named, and the oldest and the expired make room", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  const revert = (content) => {
    wc.write({ f: content });
    return wc.fsvs("revert", "-o", "trash_megabytes=1", "f");
  };
  revert("a".repeat(600_000));
  revert("b".repeat(600_000));
  t.same(
    kept(wc).map((text) => text[0]),
    ["b"],
  );
  t.match(revert("c".repeat(1_100_000)), { status: 0, stderr: /trash-full.*\.\/f does not fit/ });
  t.equal(wc.read("f"), "f");
  t.match(wc.fails("trash", "restore"), "it did not fit");
  wc.box.sh("find waa -name list -exec touch -d 2020-01-01 {} +");
  wc.commit();
  t.same(items(wc), []);
});

t.test(
  "only a revert gives up an edit that does not fit, and a restore pushes nothing out",
  async (t) => {
    const wc = workingCopy(t, { a: "a", b: "b" });
    wc.ok("config", "trash_megabytes=1");
    const other = wc.box.checkout("other", wc.url);
    other.write({ a: "theirs" });
    other.commit();
    wc.write({ a: "x".repeat(1_100_000) });
    t.match(wc.fails("update", "-o", "conflict=remote"), "do not fit into the trash");
    const edits = { a: "a".repeat(400_000), b: "b".repeat(400_000) };
    wc.write(edits);
    wc.ok("revert", "a", "b");
    wc.write({ a: "c".repeat(400_000) });
    for (const name of ["a", "b"]) wc.ok("trash", "restore", name);
    t.ok(wc.read("a") === edits.a && wc.read("b") === edits.b);
  },
);

t.test("a restore that has only the mode of a deleted file says so", async (t) => {
  const wc = workingCopy(t, { f: "f" });
  wc.chmod("f", 0o600);
  wc.ok("revert", "f");
  wc.remove("f");
  t.match(wc.fails("trash", "restore"), "./f cannot be restored");
});

t.test("purge clears the trash of that path", async (t) => {
  const wc = savedTree(t, { key: "first", f: "f" });
  wc.write({ key: "TOPSECRET", f: "edit" });
  wc.ok("revert", "key", "f");
  wc.ok("purge", "--yes", "key");
  t.same(kept(wc), ["edit"]);
  t.equal(wc.box.run("grep", "-r", "TOPSECRET", "waa").status, 1);
});

t.test("a file that is a mount point is written in place", needsMounts(), async (t) => {
  const wc = savedTree(t, { hosts: "good" });
  wc.box.write({ hosts: file("bad, and longer", { mode: 0o600 }) });
  const mount = 'mount --bind "$BOX/hosts" hosts';
  t.match(withMounts(wc, `${mount}; fsvs revert -qq hosts; fsvs status; ls -A`), {
    status: 0,
    stdout: /^hosts\n$/,
  });
  t.same(
    [wc.box.read("hosts"), wc.box.stat("hosts").mode & 0o777, kept(wc)],
    ["good", 0o644, ["bad, and longer"]],
  );
  const readOnly = withMounts(
    wc,
    `${mount}; echo bad >hosts; mount -o remount,ro,bind hosts; fsvs revert hosts`,
  );
  t.match(readOnly, { status: 2, stderr: /mount point that cannot be written/ });
});
