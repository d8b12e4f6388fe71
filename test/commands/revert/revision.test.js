// "revert -r" and rollback remove what a revision lacks, so they must be sure that it does.
import t from "tap";
import { dumpOf } from "../../fixtures/repository.js";
import { sandbox, workingCopy } from "../../fixtures/sandbox.js";

/** The URL "host" over "base", which has a repository of its own and ends at revision 2. */
function overlay(t) {
  const box = sandbox(t);
  const [host, base] = ["repository", "other"].map((name) => box.repository(name, []));
  const maker = box.folder("maker");
  maker.ok("urls", base);
  for (const both of ["ancient", "current"]) {
    maker.write({ both, lower: "lower" });
    maker.commit();
  }
  const wc = box.folder("wc").with({ env: { FSVS_COMMIT_TO: "host" } });
  wc.ok("urls", `N:host,P:1,${host}`, `N:base,P:2,${base}`);
  wc.ok("update");
  return wc;
}

function commitEach(wc, path, contents) {
  for (const content of contents) {
    wc.write({ [path]: content });
    wc.commit();
  }
}

t.test("a URL that does not have the tag or the number keeps its files", async (t) => {
  const wc = overlay(t);
  commitEach(wc, "own", ["1", "22", "333"]);
  wc.ok("tag", "-u", "host", "good");
  for (const revision of ["good", "3"]) {
    commitEach(wc, "own", ["later"]);
    const { status, stderr } = wc.fsvs("revert", "-r", revision, "-R", ".");
    t.equal(status, 0);
    t.match(stderr, "/other does not have that revision");
    t.strictSame(wc.tree(), { both: "current", lower: "lower", own: "333" });
  }
});

t.test("rollback does not apply its number to another repository", async (t) => {
  for (const earlier of [["1"], ["1", "22", "333"]]) {
    const wc = overlay(t);
    commitEach(wc, "own", earlier);
    commitEach(wc, "both", ["override"]);
    wc.ok("rollback");
    t.equal(wc.read("both"), "current");
  }
});

t.test("a revision that was pruned from a repository's root is refused", async (t) => {
  const box = sandbox(t);
  const wc = box.folder("wc", { kept: "kept" });
  wc.ok("urls", box.repository("repository", []));
  commitEach(wc, "a", ["1", "22", "333"]);
  wc.ok("prune", "--before", "3", "--yes");
  for (const words of [["revert", "-R", "."], ["rollback"], ["update"]]) {
    t.match(wc.fails(...words, "-r", "2"), "has nothing in revision 2");
    t.strictSame(wc.tree(), { a: "333", kept: "kept" });
  }
});

t.test("a working copy inside is not removed", async (t) => {
  const wc = workingCopy(t, { a: "a" });
  commitEach(wc, "inner/file", ["inner"]);
  wc.with({ cwd: "inner" }).ok("urls", `${wc.box.repository("other")}/trunk`);
  t.match(wc.fsvs("revert", "-r", "2", "-R", ".").stderr, "./inner stays");
  t.equal(wc.read("inner/file"), "inner");
});

t.test("what was ignored in a directory that is set aside is not stored", async (t) => {
  const wc = workingCopy(t, { d: "a file" });
  wc.remove("d");
  wc.ok("ignore", "./d/password", "./d/keys");
  wc.write({ "d/password": "hunter2", "d/keys/one": "hunter2" });
  commitEach(wc, "d/versioned", ["versioned"]);
  wc.write({ "d/new": "not ignored" });
  t.match(wc.fsvs("revert", "-r", "2", "-R", ".").stderr, "is kept as d.mine");
  wc.commit();
  t.notMatch(dumpOf(wc.box), "hunter2");
  t.match(dumpOf(wc.box), "not ignored");
  t.match(wc.fsvs("trash", "restore").stderr, "./d.mine stays");
  t.equal(wc.read("d.mine/password"), "hunter2");
});

t.test("a filter does not apply with -r, and revert says so", async (t) => {
  const wc = workingCopy(t, { a: "old" });
  commitEach(wc, "a", ["newer"]);
  t.match(wc.fsvs("revert", "-r", "2", "-f", "mode", "a").stderr, "-f does not apply with -r");
  t.equal(wc.read("a"), "old");
});
