import t from "tap";
import { actionsOf, inProcess } from "../../../fixtures/in-process.js";
import { link } from "../../../fixtures/tree.js";

const { listedTree, newEntry, Plan, planWrite } = await inProcess("sync/plan/plan.ts");

t.test("nothing outside the boundary is written, removed or changed", async (t) => {
  const { wc, told } = listedTree(t, { "d/state/a": "a" });
  wc.boundary.narrow([{ top: "d/state", reason: "state" }]);
  const plan = new Plan(wc, false);
  t.throws(
    () => planWrite(plan, "d/state/a", newEntry("file"), ""),
    /cannot write \.\/d\/state\/a/,
  );
  plan.remove("d/state/a", plan.observe("d/state/a"));
  t.equal(plan.adjust("d/state/a", plan.observe("d/state/a"), { mode: 0o600 }), 0);
  t.ok(plan.isEmpty);
  t.match(plan.lockOn("d", "file"), "it holds ./d/state");
  t.equal(plan.lockOn("d", "directory"), undefined);
  for (const name of ["b", "c"]) t.notOk(plan.canCreate(`d/state/${name}`, newEntry("file")));
  t.match(told(), [/^skipped: \.\/d\/state is in the repository/]);
  t.equal(told().length, 1);
});

t.test("only the attributes that differ are set", async (t) => {
  const { wc } = listedTree(t, { a: "a", b: "b" });
  const plan = new Plan(wc, false);
  plan.adjust("a", plan.observe("a"), { ...wc.entry("a").metadata, mode: 0o600 });
  plan.adjust("b", plan.observe("b"), plan.attributesOf(wc.entry("b")));
  t.strictSame(actionsOf(plan), ["set mode of a"]);
});

t.test("a side name is not on disk, not versioned, and not reserved twice", async (t) => {
  const plan = new Plan(listedTree(t, { "d/a.mine": "" }).wc, false);
  const next = () => plan.sideName("d/a", ".mine", (path) => path === "d/a.mine.1");
  t.strictSame([next(), next()], ["a.mine.2", "a.mine.3"]);
});

t.test("a link is no parent, and a planned directory is empty", async (t) => {
  const plan = new Plan(listedTree(t, { "d/e/f": "f", l: link("d") }).wc, false);
  t.strictSame(plan.missingParents("d/e/f"), []);
  t.strictSame(plan.missingParents("l/e/f"), ["l", "l/e"]);
  planWrite(plan, "d", newEntry("directory"));
  t.equal(plan.observe("d/e"), undefined);
  t.strictSame(plan.missingParents("d/e/f"), ["d/e"]);
});

t.test("no stand-in is made for a file without content, or for a command", async (t) => {
  const { wc, told } = listedTree(t);
  const canCreate = (properties) =>
    new Plan(wc, false).canCreate("a", newEntry("file", "", { properties }));
  t.ok(canCreate({}));
  t.notOk(canCreate({ "fsvs:command": "date" }));
  t.strictSame(told(), []);
  t.notOk(canCreate({ "fsvs:store": "metadata" }));
  t.match(told(), [/^restore-content: \.\/a/]);
});

t.test("without keep=xattrs, they are set only where the repository has some", async (t) => {
  const plan = new Plan(listedTree(t, {}, { options: ["keep=none"] }).wc, false);
  t.equal(plan.xattrsToSet("", ""), undefined);
  t.equal(plan.xattrsToSet("", "user.a YQ==\n"), "");
});

t.test("what no rename can replace is named, and a mounted file is rewritten", async (t) => {
  const { wc } = listedTree(t, { frozen: "1", hosts: "1", plain: "1" });
  // Setting these flags for real would need root.
  const flags = { frozen: { immutable: true }, hosts: { mounted: true } };
  const stat = wc.tree.stat.bind(wc.tree);
  wc.tree.stat = (path) => ({ ...stat(path), ...flags[path] });
  const plan = new Plan(wc, false);
  t.equal(plan.lockOn("frozen", "file"), "it is immutable");
  for (const kind of ["link", undefined])
    t.equal(plan.lockOn("hosts", kind), "it is a mount point");
  for (const path of ["hosts", "plain"]) {
    t.equal(plan.lockOn(path, "file"), undefined);
    planWrite(plan, path, newEntry("file"), "");
    t.equal(Boolean(plan.writes.get(path).inPlace), path === "hosts");
  }
});
