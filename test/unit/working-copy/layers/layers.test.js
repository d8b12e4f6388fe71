import assert from "node:assert/strict";
import fc from "fast-check";
import t from "tap";
import { holds } from "../../../fixtures/holds.js";
import { source } from "../../../fixtures/source.js";

const { ancestorsOf, blankEntry, emptyState, Layers, overlay, sortPaths } = await source(
  "working-copy/layers/layers.ts",
  "working-copy/layers/overlay.ts",
  "model/entry.ts",
  "model/path.ts",
  "waa/state.ts",
);

const entry = (kind, url) => ({ ...blankEntry(kind), url });
const label = ({ kind, url }) => `${kind} of ${url}`;

/** A tree as kinds by path. The names are few, so that two trees often meet. */
const anyTree = fc
  .array(fc.array(fc.constantFrom("a", "b"), { minLength: 1, maxLength: 3 }), { maxLength: 4 })
  .map((lists) => {
    const files = lists.map((names) => names.join("/"));
    return new Map([
      ...files.map((path) => [path, "file"]),
      ...["", ...files.flatMap(ancestorsOf)].map((path) => [path, "directory"]),
    ]);
  });

/** The rule, said another way: the first tree with the path wins, if all above it is directory. */
function expectedTops(trees) {
  const first = (path) => trees.findIndex((tree) => tree.has(path));
  const kindAt = (path) => trees[first(path)].get(path);
  return sortPaths(new Set(trees.flatMap((tree) => [...tree.keys()])))
    .filter((path) => ancestorsOf(path).every((above) => kindAt(above) === "directory"))
    .map((path) => `${path}: ${kindAt(path)} of ${first(path) + 1}`);
}

const URLS = [{ id: 1 }, { id: 2 }, { id: 3 }];

/** The state after an update that gives one URL a new tree. */
function updated(state, url, tree) {
  const layers = new Layers(state, URLS);
  layers.remove(url, [""]);
  for (const [path, kind] of tree) layers.set(url, path, entry(kind, url));
  const { transitions, hidden } = layers.overlay();
  const edits = new Map(transitions.map(({ path, to }) => [path, to ?? null]));
  return { entries: state.entries.with(edits), hidden };
}

const tops = ({ entries }) => entries.walk().map(([path, top]) => `${path}: ${label(top)}`);

t.test("overlay shows the highest entry of each path, and hides every other", async (t) => {
  holds(t, 500, fc.array(anyTree, { minLength: 1, maxLength: 3 }), (trees) => {
    const at = (path) =>
      trees.flatMap((tree, index) => (tree.has(path) ? entry(tree.get(path), index + 1) : []));
    const stacks = overlay(sortPaths(new Set(trees.flatMap((tree) => [...tree.keys()]))), at);
    const shown = stacks.filter(({ top }) => top).map(({ path, top }) => `${path}: ${label(top)}`);
    assert.deepEqual(shown, expectedTops(trees));
    for (const { path, top, hidden } of stacks)
      assert.deepEqual([top ?? [], hidden].flat(), at(path));
  });
});

t.test(
  "after any updates, the list shows the overlay and no layer has lost an entry",
  async (t) => {
    const updates = fc.array(fc.tuple(fc.integer({ min: 1, max: 3 }), anyTree), { minLength: 1 });
    holds(t, 200, updates, (sequence) => {
      const trees = URLS.map(() => new Map());
      let state = emptyState();
      for (const [url, tree] of sequence) {
        trees[url - 1] = tree;
        state = updated(state, url, tree);
        assert.deepEqual(tops(state), expectedTops(trees));
        for (const { id } of URLS) {
          const found = new Layers(state, URLS).within(id, [""]);
          assert.deepEqual(
            new Map(Array.from(found, ([path, { kind }]) => [path, kind])),
            trees[id - 1],
          );
        }
      }
    });
  },
);

const WITH_A = new Map([
  ["", "directory"],
  ["a", "file"],
]);

t.test("a committed deletion uncovers the lower entry only at the next update", async (t) => {
  const state = updated(updated(emptyState(), 2, WITH_A), 1, WITH_A);
  const { edits, hidden } = new Layers(state, URLS).afterCommit(1, ["a"], []);
  t.strictSame(edits, new Map([["a", null]]));
  const next = new Layers({ entries: state.entries.with(edits), hidden }, URLS).overlay();
  t.strictSame(
    next.transitions.map(({ path, from, to }) => [path, from, to.url]),
    [["a", undefined, 2]],
  );
});

t.test("a commit to a higher layer hides the lower entry, and does not drop it", async (t) => {
  const state = updated(emptyState(), 2, WITH_A);
  const { edits, hidden } = new Layers(state, URLS).afterCommit(1, [], [["a", entry("link", 1)]]);
  const layers = new Layers({ entries: state.entries.with(edits), hidden }, URLS);
  t.strictSame(
    [1, 2].map((url) => layers.get(url, "a").kind),
    ["link", "file"],
  );
});

t.test("an entry from the repository does not take the place of an uncommitted copy", async (t) => {
  const state = emptyState();
  const copy = {
    ...entry("file", 1),
    origin: "copy",
    copyFrom: { url: 1, path: "b", revision: 1 },
  };
  const marked = { ...state, entries: state.entries.with(new Map([["a", copy]])) };
  t.throws(() => updated(marked, 1, WITH_A), { hint: /fsvs uncopy/ });
});
