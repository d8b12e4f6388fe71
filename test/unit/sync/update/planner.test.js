import t from "tap";
import { actionsOf, inProcess } from "../../../fixtures/in-process.js";

const { listedTree, newEntry, UpdatePlanner } = await inProcess("sync/update/planner.ts");

const INCOMING = { specialText: () => undefined, revisionOf: () => 2 };
const THEIRS = newEntry("file", "theirs");

/** `next` has the repository's new entry for each path that changes, or null if it is deleted. */
function actions({ wc }, next, choice = "stop") {
  const transitions = Object.entries(next).map(([path, to]) => ({
    path,
    from: wc.entries.get(path),
    to: to ?? undefined,
  }));
  return actionsOf(new UpdatePlanner(wc, INCOMING, transitions, choice, false).decide().plan);
}

const withMode = (entry, mode) => ({ ...entry, metadata: { ...entry.metadata, mode } });

t.test("an unchanged tree follows the repository", async (t) => {
  const tree = listedTree(t, { edited: "1", gone: "1", mode: "1" });
  const mode = withMode(tree.wc.entry("mode"), 0o600);
  t.strictSame(actions(tree, { edited: THEIRS, gone: null, mode, new: THEIRS }), [
    "create new",
    "remove gone",
    "replace edited",
    "set mode of mode",
  ]);
});

const CONFLICTS = {
  "changed on both sides": {
    script: "echo mine >a",
    next: { a: THEIRS },
    remote: ["replace a"],
    both: ["create a.r2", "replace a, kept as a.mine"],
  },
  "changed here and deleted there": {
    script: "echo mine >a",
    next: { a: null },
    remote: ["remove a"],
    both: ["remove a, kept as a.mine"],
  },
  "in the way of a new file": {
    script: "echo mine >b",
    next: { b: THEIRS },
    remote: ["replace b"],
    both: ["create b.r2", "replace b, kept as b.mine"],
  },
  "in the way of a new directory": {
    script: "echo mine >b",
    next: { b: newEntry("directory") },
    remote: ["replace b"],
    both: ["replace b, kept as b.mine"],
  },
};

for (const [name, { script, next, remote, both }] of Object.entries(CONFLICTS)) {
  t.test(`only conflict=remote gives up a file that is ${name}`, async (t) => {
    const tree = listedTree(t, { a: "base" });
    tree.disk.sh(script);
    t.throws(() => actions(tree, next, "stop"), /cannot update \.\/[ab]/);
    t.throws(() => actions(tree, next, "refuse"), /already exists/);
    t.strictSame(actions(tree, next, "local"), []);
    t.strictSame(actions(tree, next, "remote"), remote);
    t.strictSame(actions(tree, next, "both"), both);
  });
}

t.test("the same content on both sides is not written", async (t) => {
  const tree = listedTree(t, { a: "base" });
  tree.disk.write({ a: "theirs" });
  t.strictSame(actions(tree, { a: THEIRS }), ["set mtime of a"]);
});

t.test("a mode that both sides changed is a conflict, unless they agree", async (t) => {
  const tree = listedTree(t, { a: "base" });
  tree.disk.chmod("a", 0o600);
  t.strictSame(actions(tree, { a: withMode(tree.wc.entry("a"), 0o600) }), []);
  t.throws(() => actions(tree, { a: withMode(tree.wc.entry("a"), 0o666) }), /on both sides/);
});

t.test("a file that the repository could not give back outlasts its deletion there", async (t) => {
  const entries = {
    hashed: {
      properties: new Map([
        ["fsvs:commit-pipe", "sha1sum"],
        ["fsvs:original-md5", newEntry("file", "1").md5],
      ]),
    },
    unstored: { properties: new Map([["fsvs:store", "checksum"]]) },
    unversioned: { unversioned: true },
  };
  const tree = listedTree(t, { hashed: "1", unstored: "1", unversioned: "1" }, { entries });
  t.strictSame(actions(tree, { hashed: null, unstored: null, unversioned: null }, "remote"), []);
});

t.test("an unresolved conflict stops the next change to its path", async (t) => {
  const tree = listedTree(t, { a: "1" }, { entries: { a: { conflict: ["a.mine"] } } });
  t.throws(() => actions(tree, { a: THEIRS }, "remote"), { hint: /resolved/ });
});
