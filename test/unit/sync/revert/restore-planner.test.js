import t from "tap";
import { actionsOf, inProcess } from "../../../fixtures/in-process.js";

const { listedTree, RestorePlanner } = await inProcess("sync/revert/restore-planner.ts");

/** Runs the script in the tree, and then plans to bring the paths back to their base. */
function actions({ wc, disk }, script, ...paths) {
  disk.sh(script);
  const target = (path) => ({ entry: wc.entry(path), content: () => ({ text: "" }), isBase: true });
  const planner = new RestorePlanner(wc, target);
  for (const path of paths) planner.restore(path, target(path));
  return actionsOf(planner.plan);
}

t.test("content is written only where it differs", async (t) => {
  const tree = listedTree(t, { a: "1", b: "1", c: "1", d: "1" });
  t.strictSame(actions(tree, "printf 2 >a; rm b; chmod 600 c", "a", "b", "c", "d"), [
    "create b",
    "replace a",
    "set mode of c",
  ]);
});

t.test("missing parents come back, and what stands in their place is kept", async (t) => {
  const tree = listedTree(t, { "p/q/f": "1", "p/other": "1" });
  t.strictSame(actions(tree, "rm -r p; echo mine >p", "p/q/f"), [
    "create p/q",
    "create p/q/f",
    "replace p, kept as p.mine",
  ]);
  t.strictSame(tree.told(), ["notice: ./p is in the way, and is kept as p.mine"]);
});

t.test("content that the repository lacks stays, and that is reported", async (t) => {
  for (const property of [
    ["fsvs:store", "checksum"],
    ["fsvs:commit-pipe", "sha1sum"],
  ]) {
    const entries = { a: { properties: new Map([property]) } };
    const tree = listedTree(t, { a: "1" }, { entries });
    const planned = actions(tree, "echo only here >a; chmod 666 a", "a");
    t.match(planned.join(), /^set mode( mtime)? of a$/);
    t.match(tree.told(), [/^skipped: \.\/a cannot be restored/]);
  }
});

t.test("what lies outside the boundary is left alone", async (t) => {
  const tree = listedTree(t, { "mnt/a": "1" });
  tree.wc.boundary.narrow([{ top: "mnt", reason: "unmounted" }]);
  t.strictSame(actions(tree, "rm mnt/a", "mnt", "mnt/a"), []);
});
