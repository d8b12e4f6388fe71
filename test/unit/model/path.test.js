import fc from "fast-check";
import t from "tap";
import { source } from "../../fixtures/source.js";

const { contentsFirst, sortPaths } = await source("model/path.ts");

// "." and "\x01" sort before "/", and "0" after it.
const name = fc.string({ unit: fc.constantFrom(..."\x01.0a\xff"), minLength: 1, maxLength: 2 });
const trees = fc.uniqueArray(fc.array(name, { maxLength: 3 }).map((names) => names.join("/")));

/** Walks the paths as a tree, with siblings in the order of their bytes. */
function walk(paths, directoryFirst, top = "") {
  const prefix = top === "" ? "" : `${top}/`;
  const inner = paths.filter((path) => path !== top && path.startsWith(prefix));
  const names = [...new Set(inner.map((path) => path.slice(prefix.length).split("/")[0]))].sort();
  const contents = names.flatMap((child) => walk(inner, directoryFirst, prefix + child));
  const own = paths.filter((path) => path === top);
  return directoryFirst ? [...own, ...contents] : [...contents, ...own];
}

t.test("both orders of paths are those of a walk through the tree", async (t) => {
  const samples = fc.sample(trees, { seed: 8, numRuns: 500 });
  t.strictSame(
    samples.map((paths) => sortPaths(paths)),
    samples.map((paths) => walk(paths, true)),
  );
  t.strictSame(
    samples.map((paths) => contentsFirst(paths, (path) => path)),
    samples.map((paths) => walk(paths, false)),
  );
});
