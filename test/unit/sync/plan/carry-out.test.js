import t from "tap";
import { inProcess } from "../../../fixtures/in-process.js";
import { linkGroups } from "../../../fixtures/judge.js";
import { directory, fifo, file, link } from "../../../fixtures/tree.js";

const { carryOut, installVariables, listedTree, newEntry, Plan, planWrite } = await inProcess(
  "sync/plan/carry-out.ts",
  "sync/plan/install.ts",
  "sync/plan/plan.ts",
);

function scene(t, literal) {
  const listed = listedTree(t, literal);
  return { ...listed, plan: new Plan(listed.wc, false) };
}

t.test("every kind is created with its mode and time, and its parent keeps its own", async (t) => {
  const { wc, disk, plan } = scene(t, { old: directory({ mtime: 5 }) });
  disk.box.write({ merged: "from a file" });
  planWrite(plan, "d", newEntry("directory", "", { mode: 0o555 }));
  planWrite(plan, "d/key", newEntry("file", "k", { mode: 0o400 }), "k");
  planWrite(plan, "d/link", newEntry("link", "link key"), "link key");
  planWrite(plan, "d/pipe", newEntry("fifo"));
  planWrite(plan, "old/f", newEntry("file"), "", { content: { file: `${disk.box.path}/merged` } });
  carryOut(wc, plan);
  const mtime = 1e9;
  const expected = disk.box.folder("expected", {
    d: directory({ mode: 0o555, mtime }),
    "d/key": file("k", { mode: 0o400, mtime }),
    "d/link": link("key", { mtime }),
    "d/pipe": fifo({ mode: 0o644, mtime }),
    old: directory({ mtime: 5 }),
    "old/f": file("from a file", { mtime }),
  });
  t.strictSame(disk.snapshot(), expected.snapshot());
});

t.test("names are linked only if token, content and metadata all agree", async (t) => {
  const { wc, disk, plan } = scene(t);
  const properties = { "fsvs:hardlink": "token" };
  for (const [path, text, mode] of [
    ["a", "1"],
    ["b", "1"],
    ["c", "2"],
    ["d", "1", 0o600],
  ])
    planWrite(plan, path, newEntry("file", text, { mode, properties }), text);
  carryOut(wc, plan);
  t.strictSame(linkGroups(disk.path), [["./a", "./b"]]);
  t.strictSame(disk.tree(), { a: "1", b: "1", c: "2", d: "1" });
});

t.test("a name that cannot be linked becomes a copy, with a warning", async (t) => {
  const { wc, disk, plan, told } = scene(t);
  planWrite(plan, "b", newEntry("file", "1"), "1", { linkTo: "vanished" });
  carryOut(wc, plan);
  t.strictSame(disk.tree(), { b: "1" });
  t.match(told(), [/^restore-hardlink: \.\/b is restored as a copy/]);
});

t.test("a plan that fails leaves no trace", async (t) => {
  const source = { url: 1, path: "z", revision: 2 };
  const piped = newEntry("file", "", { properties: { "fsvs:update-pipe": "touch ran" } });
  for (const [cause, path, entry, text, more] of [
    [/is no link in the repository/, "z", newEntry("link"), "not a link"],
    [/without a trash/, "d/old", newEntry("file"), "new"],
    [/touch ran/, "z", piped, "", { content: { source } }],
  ]) {
    const { wc, disk, plan } = scene(t, { "d/old": "old" });
    const before = disk.snapshot();
    planWrite(plan, "d/a", newEntry("file", "a"), "a");
    planWrite(plan, path, entry, text, more);
    t.throws(() => carryOut(wc, plan), cause);
    t.strictSame(disk.snapshot(), before);
  }
});

t.test("an install command is told the metadata, with the time as touch -t takes it", async (t) => {
  const { wc } = scene(t);
  const mtime = BigInt(new Date(2026, 0, 2, 3, 4, 5).getTime()) * 1_000_000n;
  const attributes = { mode: 0o640, uid: 0, gid: 987654, mtime };
  t.hasStrict(installVariables(wc, { path: "a", entry: newEntry("file"), attributes }), {
    ...{ u: "root", U: "0", g: "987654", G: "987654" },
    ...{ m: "0640", t: "202601020304.05" },
  });
});
