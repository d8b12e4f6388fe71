import t from "tap";
import { workingCopy } from "../../fixtures/sandbox.js";
import { file } from "../../fixtures/tree.js";

/** Without sizes, which an update learns only from the content. */
const entries = (output) =>
  Array.from(output.matchAll(/^(\S{4}) +(?:\d+|dir|\?) {2}(.*)$/gm), ([, ...cells]) => cells);

/** The dry run leaves tree, state and repository alone, and lists what the real one does. */
function check(t, wc, ...words) {
  // Scratch files come and go in the WAA, which changes the time of their folder.
  const everything = () => [wc.box.tree(), wc.snapshot()];
  const hook = file('touch "$HOME/hook-ran"', { mode: 0o755 });
  for (const name of ["pre-commit", "post-commit", "post-update"])
    wc.box.write({ [`conf/hooks/${name}`]: hook });
  const before = everything();
  const foreseen = entries(wc.ok(...words, "--dry-run"));
  t.strictSame(everything(), before);
  t.ok(foreseen.length >= 2);
  t.strictSame(foreseen, entries(wc.ok(...words)));
}

function changed(t) {
  const wc = workingCopy(t, { edited: "1", gone: "1" });
  const other = wc.box.checkout("other", wc.url);
  wc.write({ edited: "2", new: "" });
  wc.remove("gone");
  return { wc, other: Object.assign(other, { box: wc.box }) };
}

t.test("commit", async (t) => check(t, changed(t).wc, "commit", "-m", "test"));

t.test("save", async (t) => check(t, changed(t).wc, "save"));

t.test("revert", async (t) => check(t, changed(t).wc, "revert", "."));

t.test("update", async (t) => {
  const { wc, other } = changed(t);
  wc.commit();
  check(t, other, "update");
});

t.test("a file that is not fetched has no size, rather than size 0", async (t) => {
  const { wc, other } = changed(t);
  wc.commit();
  for (const output of [
    other.ok("update", "--dry-run"),
    wc.ok("revert", "--dry-run", "-r2", "edited"),
    wc.ok("rollback", "--dry-run"),
  ])
    t.match(output, /^\S{4} +\? {2}edited$/m);
});
