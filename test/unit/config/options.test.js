import fc from "fast-check";
import t from "tap";
import { source } from "../../fixtures/source.js";

const { parsePattern, parseUrlSpec, parseSetting, OPTIONS, FsvsError } = await source(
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
