import * as fs from "node:fs";
import t from "tap";
import { inProcess } from "../../fixtures/in-process.js";
import { directory, file, link } from "../../fixtures/tree.js";

const { keepDisplaced, listedTree, Observation, onlyCreating } =
  await inProcess("restore/safe-steps.ts");

const TWIN = { url: 1, path: "twin", revision: 1 };

/** The repository is taken to have every listed entry. `keep` returns the trash's items by path. */
function scene(t, literal, options) {
  const { wc, disk, told } = listedTree(t, literal, { options });
  const { tree, trash } = wc;
  const step = (action, path, more) => {
    const { expectation, stat } = Observation.of(tree, path);
    return { action, path, expected: expectation, inode: stat.inode, ...more };
  };
  const keeping = {
    ...{ tree, trash, warnings: wc.context.warnings, action: "revert" },
    entryAt: (path) => wc.entries.get(path),
    twinOf: () => TWIN,
    mustKeep: (path) => path === "precious",
    report: wc.context.report,
    identities: () => new Map(),
  };
  const keep = (steps, created = []) => {
    keepDisplaced(keeping, steps, created);
    return Object.fromEntries((trash.read(1)?.items ?? []).map((item) => [item.path, item]));
  };
  const kept = ({ content }) => fs.readFileSync(trash.fileOf(1, content.file), "latin1");
  return { trash, disk, told, step, keep, kept };
}

t.test("without a trash, steps may only create", async (t) => {
  const creating = [{ action: "place" }, { action: "attributes" }];
  t.equal(onlyCreating(creating), creating);
  for (const action of ["place", "remove"])
    t.throws(() => onlyCreating([...creating, { action, expected: {} }]), /without a trash/);
});

t.test("content is copied unless the repository has its twin", async (t) => {
  const literal = { same: "1", edited: "1", l: link("x"), d: directory() };
  const { disk, step, keep, kept } = scene(t, literal);
  disk.write({ edited: file("2", { mode: 0o600 }), unlisted: "3" });
  const before = disk.snapshot();
  const items = keep(
    Object.keys(before).map((path) => step("remove", path)),
    ["created"],
  );
  t.strictSame(items.same.content, { source: TWIN });
  t.strictSame([kept(items.edited), kept(items.unlisted)], ["2", "3"]);
  t.has(items.edited.was, { md5: disk.md5("edited"), metadata: { mode: 0o600 } });
  t.strictSame(items.l.content, { text: "link x" });
  t.equal(items.d.was.kind, "directory");
  t.strictSame(items.created, { path: "created" });
  t.strictSame(disk.snapshot(), before);
});

t.test("a file that is rewritten in place is copied though it has a twin", async (t) => {
  const { step, keep, kept } = scene(t, { hosts: "1" });
  t.equal(kept(keep([step("place", "hosts", { inPlace: {} })]).hosts), "1");
});

t.test("what does not fit is named, unless it stays beside its path", async (t) => {
  const { disk, told, step, keep, kept } = scene(t, {}, ["trash_megabytes=1"]);
  const large = "x".repeat(600_000);
  disk.write({ a: large, b: large, c: large });
  const items = keep([
    step("remove", "a"),
    step("remove", "b"),
    step("remove", "c", { keepAs: "c.mine" }),
  ]);
  t.ok(kept(items.a) === large);
  t.strictSame([items.b.content, items["c.mine"]], [undefined, { path: "c.mine" }]);
  t.strictSame(
    told().map((line) => line.slice(0, 28)),
    ["trash-full: ./b does not fit"],
  );
});

t.test("old attributes are noted, if they change", async (t) => {
  const { step, keep } = scene(t, { a: "1", b: "1" });
  const chmod = (path, mode) => step("attributes", path, { attributes: { mode } });
  const items = keep([chmod("a", 0o600), chmod("b", 0o644)]);
  t.strictSame(Object.keys(items), ["a"]);
  t.has(items.a, { attributesOnly: true, was: { metadata: { mode: 0o644 } } });
});

t.test("a step that will leave its entry alone adds no run", async (t) => {
  const { trash, disk, step, keep } = scene(t, { a: "1" });
  const steps = [step("remove", "a")];
  disk.write({ a: "edited since" });
  keep(steps);
  t.strictSame(trash.ids(), []);
});

t.test("if a copy cannot be made, no step is let through", async (t) => {
  const { trash, disk, step, keep } = scene(t, {});
  disk.write({ a: "only here" });
  const fileOf = trash.fileOf.bind(trash);
  trash.fileOf = (id, name) => fileOf(id, name === "list" ? name : `missing/${name}`);
  t.throws(() => keep([step("remove", "a")]), {
    message: /cannot keep \.\/a in the trash/,
    hint: /trash_megabytes=0/,
  });
  t.strictSame(trash.ids(), []);
});

t.test("an edit that must be kept and does not fit stops all steps", async (t) => {
  const { trash, disk, step, keep } = scene(t, {}, ["trash_megabytes=1"]);
  disk.write({ small: "1", precious: "x".repeat(1_000_001) });
  t.throws(() => keep([step("remove", "small"), step("remove", "precious")]), /do not fit/);
  t.strictSame(trash.ids(), []);
});

t.test("a run that pushes an older one out of the trash says so", async (t) => {
  const { trash, disk, told, step, keep } = scene(t, {}, ["trash_megabytes=1"]);
  disk.write({ a: "x".repeat(600_000), b: "x".repeat(600_000) });
  for (const path of ["a", "b"]) keep([step("remove", path)]);
  t.strictSame(trash.ids(), [2]);
  t.match(told(), [/^notice: .* dropped an older \.\/a$/]);
});
