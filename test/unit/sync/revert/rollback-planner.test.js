import t from "tap";
import { actionsOf, inProcess } from "../../../fixtures/in-process.js";

const { listedTree, newEntry, RollbackPlanner } = await inProcess(
  "sync/revert/rollback-planner.ts",
);

const OLD = newEntry("file", "old");

/** `old` has every entry of the revision to go back to, but the root. */
function rollback({ wc }, old) {
  const entries = new Map([["", wc.entries.root], ...Object.entries(old)]);
  const snapshot = { entries, specialTexts: new Map(), absent: [] };
  const { plan, notices, edits } = new RollbackPlanner(wc, {
    url: 1,
    paths: [""],
    snapshot,
  }).decide();
  return { actions: actionsOf(plan).filter((line) => line !== "set mtime of ."), notices, edits };
}

t.test("what came since goes, and what went comes back marked to be added", async (t) => {
  const tree = listedTree(t, { "d/since": "1", edited: "1", same: "1" });
  const { actions, edits } = rollback(tree, {
    edited: OLD,
    gone: OLD,
    same: tree.wc.entry("same"),
  });
  t.strictSame(actions, ["create gone", "remove d", "remove d/since", "replace edited"]);
  t.strictSame([...edits.keys()], ["gone"]);
  t.equal(edits.get("gone").origin, "added");
});

t.test("whatever is in no revision stays, and the reason is given", async (t) => {
  const entries = { unstored: { properties: new Map([["fsvs:store", "checksum"]]) } };
  const tree = listedTree(t, { "d/a": "1", late: "1", unstored: "1" }, { entries });
  tree.disk.write({ "d/ignored": "1", late: "edited after the save", unlisted: "1" });
  const { actions, notices } = rollback(tree, { unlisted: OLD });
  t.strictSame(actions, ["remove d/a"]);
  t.strictSame(notices.map(({ message }) => message).sort(), [
    "./d stays: it holds entries that are ignored, or that stay",
    "./late stays: it has changed just now",
    "./unlisted stays: it is not versioned now",
    "./unstored stays: the repository does not have its content",
  ]);
});

t.test("entries of another URL are neither removed nor replaced", async (t) => {
  const layered = { urls: ["host", "base"], entries: { a: { url: 2 }, b: { url: 2 } } };
  t.strictSame(rollback(listedTree(t, { a: "1", b: "1" }, layered), { a: OLD }).actions, []);
});

t.test("properties go back, but a pipe is not taken away", async (t) => {
  const properties = new Map([
    ["fsvs:commit-pipe", "base64"],
    ["fsvs:update-pipe", "base64 -d"],
    ["note", "new"],
  ]);
  const tree = listedTree(t, { a: "1" }, { entries: { a: { properties } } });
  t.strictSame(
    rollback(tree, { a: OLD }).edits.get("a").pendingProperties,
    new Map([["note", null]]),
  );
});
