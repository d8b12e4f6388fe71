// Compares random command lines under FSVS 1.2 and our program. It exits with 1 if a difference is
// left that no row of docs/migrating.md explains.
//
//   node test/system/differential/generator/run.js [--lines 500] [--seed 1] [--shrink]
//
// Scripts take the seeds from --seed upwards, so two runs with seeds far apart share the work.
// --shrink cuts each difference down to a short script, which takes up to a minute.
import { parseArgs } from "node:util";
import { shrink, verdicts } from "./judge.js";
import { PROBE, randomScript } from "./script.js";

const { values } = parseArgs({
  options: {
    lines: { type: "string", default: "500" },
    seed: { type: "string", default: "1" },
    shrink: { type: "boolean", default: false },
  },
});
if (!/^\d+ \d+$/.test(`${values.lines} ${values.seed}`))
  throw new Error("--lines and --seed take whole numbers");

function printDifference(seed, script, { theirs, ours, seen }) {
  const only = (sign, text, other) => {
    const lines = text.split("\n").filter((line) => !other.split("\n").includes(line));
    return lines.map((line) => `${sign} ${line}`);
  };
  const lines = [...only("1.2:", theirs, ours), ...only("now:", ours, theirs)];
  const complaints = seen.map(({ stderr }) => stderr.trim().split("\n").slice(0, 2).join(" "));
  console.log(
    [
      `seed ${seed}`,
      ...script.map((line) => `  $ ${line}`),
      ...(lines.length > 0 ? lines : ["the same lines, in another order or number"]),
      ...complaints.flatMap((text, side) => (text ? `${side ? "now" : "1.2"} said: ${text}` : [])),
      "",
    ].join("\n"),
  );
}

const count = { lines: 0, open: 0 };
const rows = new Map();
let seed = Number(values.seed);
for (; count.lines < Number(values.lines); seed++) {
  const script = randomScript(seed);
  for (const verdict of verdicts(script)) {
    const { line, at, isOpen } = verdict;
    // Only random lines count, and not those that set the scene or look at the state.
    if (line !== PROBE && line.includes(" # ")) count.lines++;
    for (const row of verdict.rows) rows.set(row, (rows.get(row) ?? 0) + 1);
    if (!isOpen) continue;
    count.open++;
    const last = script.slice(line === PROBE ? at - 1 : at, at + 1);
    const shown = values.shrink ? shrink(script, verdict) : { script: last, verdict };
    printDifference(seed, shown.script, shown.verdict);
  }
}
for (const [row, times] of [...rows].sort()) console.log(`${String(times).padStart(6)}  ${row}`);
console.log(
  `${count.lines} command lines, seeds ${values.seed} to ${seed - 1}: ${count.open} differences left`,
);
process.exitCode = count.open > 0 ? 1 : 0;
