import fc from "fast-check";
import t from "tap";
import { needs } from "../../../fixtures/machine.js";
import { sandbox } from "../../../fixtures/sandbox.js";
import { source } from "../../../fixtures/source.js";

const { keptLines, NEW_LINE, splitLines, unifiedDiff, WholeLines } = await source(
  ...["kept-lines", "lines", "unified-diff"].map((name) => `history/lines/${name}.ts`),
);

const line = fc.constantFrom("a\n", "b\n", "c\n", "d\r\n", "\n", "-- \xe9\n", "@@\n");
const text = fc
  .tuple(fc.array(line, { maxLength: 40, size: "max" }), fc.constantFrom("", "", "a"))
  .map(([lines, end]) => lines.join("") + end);
/** Two texts with long runs in common, so that there are several hunks. */
const related = fc
  .array(fc.tuple(line, fc.nat(11)), { maxLength: 60, size: "max" })
  .map((lines) => [0, 1].map((side) => lines.map(([l, at]) => (at === side ? "" : l)).join("")));
const pair = fc.oneof(fc.tuple(text, text), related);

function longestCommon(a, b) {
  let row = Array(b.length + 1).fill(0);
  for (const item of a) {
    const next = [0];
    b.forEach((other, at) =>
      next.push(item === other ? row[at] + 1 : Math.max(row[at + 1], next[at])),
    );
    row = next;
  }
  return row.at(-1);
}

t.test("as many lines as possible are kept, in their order", async (t) => {
  for (const texts of fc.sample(pair, { seed: 3, numRuns: 500 })) {
    const [before, after] = texts.map(splitLines);
    const kept = [...keptLines(before, after)];
    const places = kept.filter((old) => old !== NEW_LINE);
    const isRight =
      kept.every((old, at) => old === NEW_LINE || before[old] === after[at]) &&
      places.every((old, at) => at === 0 || old > places[at - 1]) &&
      places.length === longestCommon(before, after);
    if (!isRight) return t.fail("a wrong match", { texts, kept });
  }
  t.pass("500 pairs");
});

t.test("patch turns the old text into the new one", needs("patch"), async (t) => {
  const pairs = fc.sample(pair, { seed: 4, numRuns: 150 }).filter(([a, b]) => a !== b);
  const side = (index) => Object.fromEntries(pairs.map((texts, at) => [`f${at}`, texts[index]]));
  const folder = sandbox(t).folder("tree", side(0));
  const input = pairs
    .flatMap((texts, at) => [`--- f${at}`, `+++ f${at}`, ...unifiedDiff(...texts).lines])
    .join("\n");
  const said = folder.must("patch", "--binary", "--fuzz=0", { input: `${input}\n` });
  t.notMatch(said, /offset/);
  t.strictSame(folder.tree(), side(1));
});

t.test("a rewritten file of many lines takes no search", async (t) => {
  const lines = (word) => Array.from({ length: 100_000 }, (_, at) => `${word} ${at}\n`).join("");
  t.match(unifiedDiff(`${lines("old")}same\n`, `same\n${lines("new")}`), {
    added: 100_000,
    removed: 100_000,
  });
});

t.test("a stream is passed on in whole lines, however it is cut", async (t) => {
  const pieces = [];
  const lines = new WholeLines((piece) => pieces.push(piece));
  for (const chunk of ["caf\xc3", "\xa9\nb", "", "\n\nend"])
    lines.write(Buffer.from(chunk, "latin1"));
  lines.flush();
  t.strictSame(pieces, ["caf\xc3\xa9\n", "b\n\n", "end"]);
});
