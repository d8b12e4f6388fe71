import t from "tap";
import { inProcess } from "../../../fixtures/in-process.js";
import { linkGroups } from "../../../fixtures/judge.js";
import { file } from "../../../fixtures/tree.js";

const {
  applyPlan,
  listedTree,
  makeSafe,
  md5Of,
  newEntry,
  Plan,
  planWrite,
  recordStep,
  recover,
  SystemError,
} = await inProcess(
  "sync/plan/bookkeeping.ts",
  "sync/plan/plan.ts",
  "sync/plan/record.ts",
  "sync/plan/safekeeping.ts",
  "sync/recovery.ts",
);

/** A plan that replaces the edited file "a", and creates the directory "d" with a file. */
function planned(t) {
  const { wc, disk, told } = listedTree(t, { a: "base" });
  disk.write({ a: "edited" });
  const plan = new Plan(wc, false);
  planWrite(plan, "a", newEntry("file", "new"), "new");
  planWrite(plan, "d", newEntry("directory"));
  planWrite(plan, "d/b", newEntry("file", "b"), "b");
  const edits = new Map(Array.from(plan.writes, ([path, { entry }]) => [path, entry]));
  return { wc, disk, told, apply: () => applyPlan(wc, "update", plan, edits) };
}

/** The next save of the list fails, either before or after it has replaced the file. */
function failNextSave(wc, { isStored }) {
  wc.save = (...args) => {
    delete wc.save;
    if (isStored) wc.save(...args);
    throw new Error("power cut");
  };
}

t.test("the list describes the new tree, and the trash has the old one", async (t) => {
  const { wc, disk, apply } = planned(t);
  const edited = disk.md5("a");
  apply();
  t.strictSame(disk.tree(), { a: "new", "d/b": "b" });
  for (const path of ["a", "d/b"])
    t.has(wc.entry(path), { md5: disk.md5(path), stamp: { inode: wc.tree.stat(path).inode } });
  t.strictSame(wc.state.steps, []);
  t.equal(wc.trash.read(1).items.find(({ path }) => path === "a").was.md5, edited);
});

t.test("a failure before the list is saved changes nothing", async (t) => {
  const { wc, disk, apply } = planned(t);
  const before = disk.snapshot();
  failNextSave(wc, { isStored: false });
  t.throws(apply, /power cut/);
  t.strictSame(disk.snapshot(), before);
  t.equal(wc.entries.get("d"), undefined);
});

t.test("after that, the next writer finishes the change", async (t) => {
  const { wc, disk, apply } = planned(t);
  failNextSave(wc, { isStored: true });
  t.throws(apply, /power cut/);
  t.equal(disk.read("a"), "edited");
  recover(wc);
  t.strictSame(disk.tree(), { a: "new", "d/b": "b" });
  t.strictSame(wc.state.steps, []);
});

t.test("an edit between the two runs stays, and becomes a conflict", async (t) => {
  const { wc, disk, told, apply } = planned(t);
  failNextSave(wc, { isStored: true });
  t.throws(apply, /power cut/);
  disk.write({ a: "edited again" });
  recover(wc);
  t.strictSame(disk.tree(), { a: "edited again", "a.r2": "new", "d/b": "b" });
  t.strictSame(wc.entry("a").conflict, ["a.r2"]);
  t.match(told().at(-1), "./a changed at the last moment");
});

t.test("a new name is linked to the file in the tree, unless that was edited", async (t) => {
  const entry = newEntry("file", "1", { properties: { "fsvs:hardlink": "token" } });
  for (const [text, groups] of [
    ["1", [["./a", "./b"]]],
    ["2", []],
  ]) {
    const { wc, disk } = listedTree(
      t,
      { a: file(text, { mtime: 1e9 }) },
      { entries: { a: entry } },
    );
    const plan = new Plan(wc, false);
    planWrite(plan, "b", entry, "1");
    applyPlan(wc, "update", plan, new Map([["b", entry]]));
    t.strictSame(linkGroups(disk.path), groups);
    t.strictSame(disk.tree(), { a: text, b: "1" });
  }
});

t.test("the output of a one-way pipe never replaces the file that it was made from", async (t) => {
  const properties = { "fsvs:commit-pipe": "sha1sum", "fsvs:original-md5": md5Of("secret") };
  const entry = newEntry("file", "secret", { properties });
  const { wc, disk } = listedTree(t, { a: "secret" }, { entries: { a: entry } });
  const plan = new Plan(wc, false);
  planWrite(plan, "a", entry, "", { content: { source: { url: 1, path: "a", revision: 2 } } });
  t.throws(() => makeSafe(wc, "revert", plan, { steps: [] }), /cannot replace \.\/a/);
  t.strictSame(disk.tree(), { a: "secret" });
});

t.test("a node that cannot be made is listed as absent, so no commit deletes it", async (t) => {
  const { wc, disk, told } = listedTree(t);
  t.capture(Object.getPrototypeOf(wc.tree.root), "createNode", () => {
    throw new SystemError("create ./null", "EPERM", "not permitted");
  });
  const [plan, entry] = [new Plan(wc, false), newEntry("char-device")];
  planWrite(plan, "null", entry);
  applyPlan(wc, "update", plan, new Map([["null", entry]]));
  t.strictSame(disk.tree(), {});
  t.equal(wc.entry("null").absent, true);
  t.match(told(), [/^restore-special: cannot create \.\/null/]);
});

t.test("whatever an install command leaves is the entry's unchanged state", async (t) => {
  const { wc, disk } = listedTree(t, { a: file("installed", { mode: 0o600 }) });
  const recorded = (path) =>
    recordStep(wc, { action: "place", path, install: {} }, newEntry("file"));
  t.hasStrict(recorded("a"), { md5: disk.md5("a"), size: 9n, metadata: { mode: 0o600 } });
  t.equal(recorded("nothing").absent, true);
});
