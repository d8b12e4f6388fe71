import fc from "fast-check";
import t from "tap";
import { PROJECT, sandbox } from "../../../fixtures/sandbox.js";
import { source } from "../../../fixtures/source.js";
import { createRequire } from "node:module";

globalThis.require = createRequire(PROJECT);
const { compileShellPattern } = await source("history/find/shell-pattern.ts");

t.test("patterns match what they do in a shell's case", async (t) => {
  const plain = [..."abB1./!+(){}|,^$@- \n"];
  const special = ["*", "**", "?", "\\*", "\\a", "\\\\", "[ab]", "[!a]", "[^/]", "[+-9]", "[]a]"];
  const text = (parts) =>
    fc.array(fc.constantFrom(...parts), { maxLength: 3 }).map((list) => list.join(""));
  const pair = fc.tuple(text([...plain, ...special, ...special]), text([...plain, "*", "\\", "]"]));
  const pairs = fc.sample(pair, { seed: 7, numRuns: 3000 });
  const script = `while IFS= read -rd '' p && IFS= read -rd '' s; do
    case "$s" in $p) printf 1;; *) printf 0;; esac; done`;
  const input = `${pairs.flat().join("\0")}\0`;
  const expected = sandbox(t).must("bash", "-c", script, { input });
  t.ok(expected.replaceAll("0", "").length > 300);
  const wrong = pairs.filter(
    ([pattern, subject], at) =>
      compileShellPattern(pattern, false)(subject) !== (expected[at] === "1"),
  );
  t.strictSame(wrong.slice(0, 10), []);
});
