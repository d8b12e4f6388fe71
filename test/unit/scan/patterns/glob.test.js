import fc from "fast-check";
import t from "tap";
import { source } from "../../../fixtures/source.js";

const { compileGlob, escapeGlob, parsePattern, parseUrlSpec, parseSetting, OPTIONS, FsvsError } =
  await source(
    "scan/patterns/glob.ts",
    "scan/patterns/pattern.ts",
    "config/urls.ts",
    "config/options.ts",
    "config/option-table.ts",
    "model/errors.ts",
  );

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

t.test("the fields of a URL are read in any order", async (t) => {
  const fields = fc.record({
    name: fc.stringMatching(/^\w{1,8}$/),
    priority: fc.nat(999),
    target: fc.nat(999),
  });
  holds(t, fields, fc.shuffledSubarray([0, 1, 2], { minLength: 3 }), (spec, order) => {
    const parts = [`N:${spec.name},`, `prio:${spec.priority},`, `T:${spec.target},`];
    const parsed = parseUrlSpec(`${order.map((at) => parts[at]).join("")}svn://host/a,b/`);
    return Object.entries({ ...spec, url: "svn://host/a,b" }).every(
      ([key, value]) => parsed[key] === value,
    );
  });
});

t.test("every value of every option is read as itself", async (t) => {
  for (const [name, { values = [] }] of Object.entries(OPTIONS))
    t.strictSame(
      values.map((value) => parseSetting(` ${name} = ${value} `, 1, "test").value),
      values,
      name,
    );
});

t.test("any text is either read or refused with a message", async (t) => {
  const text = madeOf(
    "./",
    "/",
    "[",
    "]",
    "\\",
    "*",
    ",",
    ":",
    "=",
    "mode",
    "group",
    "DEVICE:",
    "INODE:",
    "0",
    "9",
    "N",
    "P",
    "file://",
    "path",
    "filter",
    "\xff",
    " ",
  );
  for (const parse of [
    (it) => parsePattern(it, ["/wc"]).test(),
    parseUrlSpec,
    (it) => parseSetting(it, 1, "test"),
  ]) {
    holds(t, text, (it) => {
      try {
        return parse(it) !== undefined;
      } catch (error) {
        return error instanceof FsvsError;
      }
    });
  }
});
