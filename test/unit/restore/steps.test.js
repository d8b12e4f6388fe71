import t from "tap";
import { inProcess } from "../../fixtures/in-process.js";
import { directory, file, link } from "../../fixtures/tree.js";

const { begunName, copyBeside, listedTree, Observation, rewriteInPlace, runSteps, SystemError } =
  await inProcess("restore/steps.ts", "restore/in-place.ts");

/** `step` expects what is on disk when it is called. A place step takes the entry "new". */
function scene(t, literal) {
  const { wc, disk } = listedTree(t, literal);
  const step = (action, path, more = {}) => {
    const found = Observation.of(wc.tree, path);
    const seen = { expected: found?.expectation, inode: found?.stat.inode };
    return { action, path, staged: "new", suffix: ".r2", ...seen, ...more };
  };
  return { wc, disk, step, run: (...steps) => runSteps(wc.tree, steps, wc.context.warnings, true) };
}

const KINDS = {
  nothing: () => ({}),
  file: (path, text) => ({ [path]: text }),
  link: (path, text) => ({ [path]: link(text) }),
  directory: (path) => ({ [path]: directory() }),
};

t.test("any kind takes the place of any other, and a second run changes nothing", async (t) => {
  for (const [before, after] of Object.keys(KINDS).flatMap((kind) =>
    ["file", "link", "directory"].map((next) => [kind, next]),
  )) {
    const { disk, step, run } = scene(t, {
      ...KINDS[before]("a", "1"),
      ...KINDS[after]("new", "2"),
    });
    const place = step("place", "a");
    t.strictSame(run(place, place), { diverted: new Map(), notices: [], failures: [] });
    t.strictSame(disk.tree(), KINDS[after]("a", "2"), `${after} over ${before}`);
  }
});

t.test("what has changed or appeared since the plan stays", async (t) => {
  const { disk, step, run } = scene(t, {
    a: "old",
    c: "old",
    new: "A",
    new2: "B",
    "a.r2": "taken",
  });
  const steps = [step("place", "a"), step("place", "b", { staged: "new2" }), step("remove", "c")];
  disk.write({ a: "edited", b: "appeared", c: "edited" });
  const { diverted, notices } = run(...steps);
  t.strictSame(Object.fromEntries(diverted), { a: ["a.r2.1"], b: ["b.r2"] });
  t.match(notices[0], "./a changed at the last moment");
  t.strictSame(disk.tree(), {
    ...{ a: "edited", "a.r2": "taken", "a.r2.1": "A" },
    ...{ b: "appeared", "b.r2": "B", c: "edited" },
  });
});

t.test("a directory with unknown entries is neither removed nor emptied", async (t) => {
  const { disk, step, run } = scene(t, { "d/x": "x", "e/y": "y", empty: directory(), new: "file" });
  const { notices } = run(step("remove", "d"), step("remove", "empty"), step("place", "e"));
  t.strictSame(disk.tree(), { "d/x": "x", e: "file", "e.mine/y": "y" });
  t.match(notices, [/is kept as e\.mine/]);
});

t.test("keepAs keeps the old entry, also after a crash that had linked it", async (t) => {
  const { disk, step, run } = scene(t, { a: "a", b: "b", "d/x": "x", new: "A", new2: "D" });
  const steps = [
    step("place", "a", { keepAs: "a.mine" }),
    step("remove", "b", { keepAs: "b.mine" }),
    step("place", "d", { keepAs: "d.mine", staged: "new2" }),
  ];
  disk.must("ln", "a", "a.mine");
  run(...steps);
  t.strictSame(disk.tree(), { a: "A", "a.mine": "a", "b.mine": "b", d: "D", "d.mine/x": "x" });
});

t.test("no step follows a link, or touches another inode", async (t) => {
  const { disk, step, run } = scene(t, { "d/x": "x", a: "a", b: "b" });
  const steps = [step("remove", "d/x"), step("attributes", "a", { attributes: { mode: 0o600 } })];
  disk.sh("mv d ../outside; ln -s ../outside d; mv b a");
  t.strictSame(run(...steps).failures, []);
  t.equal(disk.read("../outside/x"), "x");
  t.equal(disk.stat("a").mode & 0o777, 0o644);
});

t.test("a failing install command leaves both versions, and later steps are made", async (t) => {
  const { disk, step, run } = scene(t, { a: "old", new: "A", new2: "B" });
  const { failures } = run(
    step("place", "a", { install: { command: "exit 3", variables: {} } }),
    step("place", "b", {
      staged: "new2",
      install: { command: 'echo "$u" | cat "$tmp" - >"$dest"', variables: { u: "!" } },
    }),
  );
  t.match(failures, [{ message: /of \.\/a .* exit code 3/ }]);
  t.strictSame(disk.tree(), { a: "old", "a.r2": "A", b: "B!\n" });
});

t.test("a file is rewritten in place, and a crashed rewrite is finished", async (t) => {
  const { disk, step, run } = scene(t, { a: "a long text", b: "b", new: "A" });
  const inPlace = { mode: 0o600 };
  const steps = [step("place", "a", { inPlace }), step("place", "b", { inPlace, staged: "new2" })];
  disk.write({ b: "half writ", [begunName("new2")]: "B" });
  const inodes = () => ["a", "b"].map((name) => disk.stat(name).ino);
  const before = inodes();
  run(...steps);
  t.strictSame(disk.tree(), { a: "A", b: "B" });
  t.strictSame(inodes(), before);
  t.equal(disk.stat("a").mode & 0o777, 0o600);
});

t.test("a rewrite in place does not write through a link", async (t) => {
  const { wc, disk } = scene(t, { a: link("target"), target: "kept", new: "A" });
  const rewrite = () => rewriteInPlace(wc.tree.root, "a", "new", {}, wc.context.warnings);
  t.throws(rewrite, /no longer a file/);
  t.equal(disk.read("target"), "kept");
});

t.test("a copy beside a file has its metadata, and replaces a partial one", async (t) => {
  const { wc, disk } = scene(t, { a: file("whole", { mode: 0o640, mtime: 1e9 }), "a.mine": "wh" });
  copyBeside(wc.tree.root, "a", "a.mine", wc.context.warnings);
  t.equal(disk.snapshot()["a.mine"], disk.snapshot().a);
});

t.test("where there are no hard links, the old file is moved or copied aside", async (t) => {
  const { wc, disk, step, run } = scene(t, { a: "a", b: "b", new: "A", new2: "B" });
  const steps = [
    step("place", "a", { keepAs: "a.mine" }),
    step("place", "b", { keepAs: "b.mine", staged: "new2", inPlace: {} }),
  ];
  t.capture(Object.getPrototypeOf(wc.tree.root), "createHardLink", () => {
    throw new SystemError("link", "ENOTSUP", "not supported");
  });
  run(...steps);
  t.strictSame(disk.tree(), { a: "A", "a.mine": "a", b: "B", "b.mine": "b" });
});

t.test("with the disk full, the new entry waits for the next run", async (t) => {
  const { wc, disk, step, run } = scene(t, { new: "A" });
  const place = step("place", "a");
  const renames = t.capture(Object.getPrototypeOf(wc.tree.root), "rename", () => {
    throw new SystemError("rename", "ENOSPC", "no space left");
  });
  t.throws(() => run(place), { code: "ENOSPC" });
  t.strictSame(disk.tree(), { new: "A" });
  renames.restore();
  run(place);
  t.strictSame(disk.tree(), { a: "A" });
});
