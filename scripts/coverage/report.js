// Turns the recordings of recorder.cjs into a table by source file.
import * as fs from "node:fs";
import { constants, inflateSync } from "node:zlib";
import { eachMapping, TraceMap } from "@jridgewell/trace-mapping";

/** What any recording of the bundle has reached. */
function merged(folder, bundle, length) {
  const reached = new Uint8Array(length);
  for (const name of fs.readdirSync(folder)) {
    if (!name.startsWith(`${bundle}.`) || !name.endsWith(".reached")) continue;
    const data = fs.readFileSync(`${folder}/${name}`);
    // A process that was killed while it wrote leaves a part of its recording.
    const run = inflateSync(data, { finishFlush: constants.Z_SYNC_FLUSH });
    for (let at = 0; at < run.length; at++) reached[at] |= run[at];
  }
  return reached;
}

/** Each token of a bundle that comes from src/, with its place there and whether it ran. */
function tokensOf(folder, bundle) {
  const code = fs.readFileSync(`${folder}/${bundle}`, "utf8");
  const lineStarts = [0, ...Array.from(code.matchAll(/\n/g), ({ index }) => index + 1)];
  const reached = merged(folder, bundle, code.length);
  const tokens = [];
  eachMapping(new TraceMap(fs.readFileSync(`${folder}/${bundle}.map`, "utf8")), (mapping) => {
    const file = /(?:^|\/)(src\/.*\.ts)$/.exec(mapping.source ?? "")?.[1];
    let at = lineStarts[mapping.generatedLine - 1] + mapping.generatedColumn;
    while (code[at] === " ") at++;
    // Punctuation after a return never runs, and is no gap in the tests.
    if (!file || !/[\w$"'`]/.test(code[at])) return;
    const { originalLine: line, originalColumn: column } = mapping;
    tokens.push({ file, line, place: `${file}:${line}:${column}`, ran: reached[at] === 1 });
  });
  return tokens;
}

/** For each file and line, how many of its tokens are shipped, and how many of those ran. */
function countLines(folder, shipped) {
  const bundles = fs.readdirSync(folder).filter((name) => /\.[cm]js$/.test(name));
  const ran = new Set();
  for (const bundle of bundles)
    for (const token of tokensOf(folder, bundle)) if (token.ran) ran.add(token.place);
  const files = new Map();
  for (const { file, line, place } of tokensOf(folder, shipped)) {
    if (!files.has(file)) files.set(file, new Map());
    const counts = files.get(file).get(line) ?? { line, tokens: 0, ran: 0 };
    counts.tokens++;
    counts.ran += Number(ran.has(place));
    files.get(file).set(line, counts);
  }
  return files;
}

/** The lines that did not run, as "3 7-9". A range may span lines that hold no code. */
function gaps(lines) {
  const ranges = [];
  lines.forEach(({ line, ran }, at) => {
    if (ran > 0) return;
    if (lines[at - 1]?.ran === 0) ranges.at(-1)[1] = line;
    else ranges.push([line]);
  });
  return ranges.map((range) => range.join("-")).join(" ");
}

function row(name, lines, missing = "") {
  const share = (test) =>
    `${(Math.floor((1000 * lines.filter(test).length) / lines.length) / 10).toFixed(1)}%`;
  const shares = [share(({ ran }) => ran > 0), share(({ ran, tokens }) => ran === tokens)];
  return [lines.length, ...shares, name, missing];
}

/** `folder` holds bundles, their source maps and recordings. `shipped` names the whole program. */
export function coverageReport(folder, shipped) {
  const files = Array.from(countLines(folder, shipped), ([file, lines]) => ({
    file,
    lines: [...lines.values()].sort((a, b) => a.line - b.line),
  })).sort((a, b) => (a.file < b.file ? -1 : 1));
  const linesBelow = (top) =>
    files.flatMap(({ file, lines }) => (file.startsWith(top) ? lines : []));
  const folders = new Set(files.map(({ file }) => /^src\/[^/]*\/?/.exec(file)[0]));
  return [
    ["lines", "reached", "in full", "file", "lines not reached"],
    ...files.map(({ file, lines }) => row(file, lines, gaps(lines))),
    ...[...folders, "src/"].map((top) => row(top, linesBelow(top))),
  ]
    .map((cells) => cells.map((cell, at) => (at < 3 ? String(cell).padStart(7) : cell)))
    .map((cells) => cells.join("  ").trimEnd())
    .join("\n");
}
