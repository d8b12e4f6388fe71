import t from "tap";
import { isClean } from "../../fixtures/accidents.js";
import { workingCopy } from "../../fixtures/sandbox.js";
import { directory, file, link } from "../../fixtures/tree.js";

const TREE = {
  "p/q/f": file("f", { mode: 0o640 }),
  "p/q": directory({ mode: 0o750 }),
  "p/g": "g",
  l: link("p"),
  top: "t",
};

t.test("revert brings back content and metadata, and leaves new entries", async (t) => {
  const wc = workingCopy(t, TREE);
  const before = wc.snapshot();
  wc.sh("echo x >p/q/f; chmod 777 p/q p/g; ln -sfn x l; rm top; touch p");
  wc.ok("revert", "-R", ".");
  t.strictSame(wc.snapshot(), before);
  t.equal(wc.ok("status"), "");
  wc.write({ "p/new": "n" });
  wc.ok("revert", "-R", ".");
  t.equal(wc.read("p/new"), "n");
});

t.test("-N, nothing and -R reach further and further", async (t) => {
  const wc = workingCopy(t, TREE);
  wc.sh("chmod 700 p p/g p/q/f");
  const changed = () => wc.ok("status", "-o", "verbose=none,path");
  wc.ok("revert", "-N", "p");
  t.equal(changed(), "p/g\np/q/f\n");
  wc.ok("revert", "p");
  t.equal(changed(), "p/q/f\n");
  wc.ok("revert", "-R", "p");
  t.equal(changed(), "");
});

t.test("missing parents come back, without their other entries", async (t) => {
  const wc = workingCopy(t, TREE);
  const { "p/q/f": f, "p/q": q, p } = wc.snapshot();
  wc.remove("p");
  wc.ok("revert", "p/q/f");
  t.has(wc.snapshot(), { "p/q/f": f, "p/q": q, p });
  t.match(wc.ok("status"), /^D... +1 {2}p\/g$/m);
});

t.test("-r brings back what a later commit deleted, as a local change", async (t) => {
  const wc = workingCopy(t, TREE);
  const before = wc.snapshot();
  wc.sh("rm -r p; echo later >top");
  wc.commit();
  t.match(wc.fsvs("revert", "-r", "2", "p/q/f", "top"), { status: 0, stderr: /mixed-rev-wc/ });
  t.has(wc.snapshot(), { "p/q/f": before["p/q/f"], "p/q": before["p/q"], top: before.top });
  t.match(wc.ok("status"), /^N... +1 {2}p\/q\/f$.*^.mC. +1 {2}top$/ms);
  t.match(wc.fails("revert", "-r", "3", "p/g"), "./p/g does not exist in revision 3");
});

t.test("a directory with unversioned files is moved aside, not emptied", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  wc.sh("rm a; mkdir a; printf precious >a/new");
  t.match(wc.fsvs("revert", "a"), { status: 0, stderr: /kept as a\.mine/ });
  t.strictSame(wc.tree(), { a: "a", "a.mine/new": "precious" });
});

t.test("marks are cleared, and a copy goes back to its source", async (t) => {
  const wc = workingCopy(t, { "d/a": "a", b: "b" });
  wc.write({ new: "n", "e/a": "edited" });
  wc.ok("add", "new");
  wc.ok("unversion", "b");
  wc.ok("copy", "d", "e");
  wc.ok("revert", "new", "b", "e");
  t.equal(wc.ok("status", "new", "b", "e/a"), "...+         1  e/a\nN...         1  new\n");
});

t.test("revert -r -R removes what was versioned since, and keeps new entries", async (t) => {
  const wc = workingCopy(t, { early: "a" });
  wc.write({ late: "b", "dir/inner": "c", "held/inner": "d" });
  wc.commit();
  wc.write({ "held/new": "n", late: "edited" });
  wc.ok("revert", "-R", "-r", "2", ".");
  t.same(wc.tree(), { early: "a", "held/new": "n" });
  wc.ok("trash", "restore");
  t.equal(wc.read("late"), "edited");
});

t.test("revert -r leaves no .mine copy of a file that it brought back before", async (t) => {
  const wc = workingCopy(t, { f: "one", g: "g" });
  wc.write({ f: "two" });
  wc.commit();
  wc.remove("f");
  wc.commit();
  for (const revision of ["2", "3"]) wc.ok("revert", "-r", revision, "f");
  t.same(wc.tree(), { f: "two", g: "g" });
});

t.test("update and revert give the parent directory its stored time", async (t) => {
  const wc = workingCopy(t, { box: directory({ mtime: 1e9 }), "box/note": "one" });
  const other = wc.box.checkout("other", wc.url);
  other.write({ "box/note": "two" });
  other.commit();
  for (const words of [["update"], ["revert", "box/note"]]) {
    wc.remove("box/note");
    wc.ok(...words);
    t.ok(isClean(wc), words[0]);
  }
});

t.test("revert marks a directory that only holds a new entry with ?", async (t) => {
  const wc = workingCopy(t, { box: directory({ mtime: 1e9 }), "box/old": "a" });
  wc.write({ "box/fresh": "b" });
  t.match(wc.ok("revert", "box"), /^\.m\.\? +dir {2}box$/m);
});
