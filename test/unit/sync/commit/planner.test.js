import t from "tap";
import { inProcess } from "../../../fixtures/in-process.js";

const src = await inProcess(
  ...["planner", "omissions", "select/selection"].map((name) => `sync/commit/${name}.ts`),
  "sys/filesystem/threads/scanner.ts",
);
const { ANY_CHANGE, CommitPlanner, listedTree, Omissions, ScanOption, selectChanges } = src;

/** The operations of a commit, in order, less the directories that it only goes through. */
function operations({ wc, disk }, { paths = [""], to = 1, mayOmit = false } = {}) {
  const scopes = paths.map((path) => ({ path, depth: Infinity }));
  const omissions = new Omissions(wc.context.report, mayOmit);
  const request = { scopes, checks: ScanOption.hashSuspects, filter: ANY_CHANGE };
  const selection = selectChanges(wc, request, `${disk.box.path}/tmp`, t.fail, omissions);
  const { items } = new CommitPlanner(wc, wc.url(to), selection, scopes, omissions).decide();
  return items
    .filter(({ action, change }) => action !== "pass" && change.path !== "")
    .map(({ removes, action, change, copyFrom }) =>
      [
        removes && "delete",
        action !== "none" && action,
        change.path,
        copyFrom && `from ${copyFrom.path}`,
      ]
        .filter(Boolean)
        .join(" "),
    );
}

t.test("each kind of change becomes one operation, in tree order", async (t) => {
  const tree = listedTree(t, { "d/x": "x", edited: "1", kind: "1", mode: "1", same: "1" });
  t.strictSame(operations(tree), []);
  tree.disk.sh("rm -r d kind; mkdir kind; touch kind/y; echo 2 >edited; chmod 600 mode");
  t.strictSame(operations(tree), [
    "delete d",
    "change edited",
    "delete add kind",
    "add kind/y",
    "change mode",
  ]);
});

t.test("a named file brings its new directories, and nothing beside it", async (t) => {
  const tree = listedTree(t, { old: "1" });
  tree.disk.write({ "p/q/named": "1", "p/q/other": "1", old: "22" });
  t.strictSame(operations(tree, { paths: ["p/q/named"] }), ["add p", "add p/q", "add p/q/named"]);
});

t.test("a copy is one operation, and only what differs in it is sent", async (t) => {
  const entries = {
    c: { origin: "copy", copyFrom: { url: 1, path: "source", revision: 1 } },
    "c/edited": { origin: "copied" },
    "c/same": { origin: "copied" },
  };
  const tree = listedTree(t, { "c/edited": "1", "c/same": "1" }, { entries });
  tree.disk.write({ "c/edited": "22" });
  t.strictSame(operations(tree), ["add c from source", "change c/edited"]);
});

t.test("an unversioned entry is deleted, unless the repository never had it", async (t) => {
  const entries = { a: { unversioned: true }, b: { unversioned: true, origin: "added" } };
  t.strictSame(operations(listedTree(t, { a: "1", b: "1" }, { entries })), ["delete a"]);
});

t.test("a vanished addition stops a commit, and a save goes on without it", async (t) => {
  const tree = listedTree(t, { a: "1" }, { entries: { a: { origin: "added" } } });
  tree.disk.sh("rm a; touch b");
  t.throws(() => operations(tree), { hint: /fsvs unversion/ });
  t.strictSame(operations(tree, { mayOmit: true }), ["add b"]);
  t.match(tree.told(), [/^skipped: cannot commit \.\/a/]);
});

t.test("a change moves up to a higher layer, and never down", async (t) => {
  const layered = { urls: ["host", "base"], entries: { low: { url: 2 }, touched: { url: 2 } } };
  const tree = listedTree(t, { high: "1", low: "1", touched: "1" }, layered);
  tree.disk.sh("echo 2 | tee high >low; touch -d @5 touched");
  t.strictSame(operations(tree), ["change high", "add low"]);
  t.strictSame(operations(tree, { to: 2 }), ["change low", "change touched"]);
  t.match(tree.told(), [/^other-url: \.\/high belongs to host/]);
  t.throws(() => operations(tree, { to: 2, paths: ["high"] }), { hint: /commit_to/ });
});
