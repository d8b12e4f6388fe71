import fc from "fast-check";
import t from "tap";
import { source } from "../../../fixtures/source.js";

const { compileGlob, escapeGlob } = await source("scan/patterns/glob.ts");

const holds = (t, ...property) =>
  t.doesNotThrow(() => fc.assert(fc.property(...property), { seed: 1, numRuns: 2000 }));
const madeOf = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((list) => list.join(""));

t.test("a glob matches what the equivalent regular expression does", async (t) => {
  const PIECES = { "/**/": "/(.*/)?", "**": ".*", "*": "[^/]*", "?": ".", "[!a]": "[^a]" };
  const globs = madeOf("a", "b", "/", "*a", "**b", "/**/a", "?", "[!a]", "[a-b]").filter(
    (glob) => !glob.endsWith("/") && !glob.includes("/**/**"),
  );
  holds(t, globs, madeOf("a", "b", "/"), (glob, path) => {
    const expression = glob.replace(/\/\*\*\/|\*\*?|\?|\[!a\]/g, (piece) => PIECES[piece]);
    return compileGlob(glob, false)(path) === RegExp(`^${expression}$`).test(path);
  });
});

t.test("an escaped name matches itself and nothing else", async (t) => {
  const name = madeOf("a", "*", "?", "[", "]", "\\", "n", "\xe9", "\n");
  holds(
    t,
    name,
    name,
    (one, other) =>
      compileGlob(escapeGlob(one), false)(one) &&
      compileGlob(escapeGlob(one), false)(other) === (one === other),
  );
});
