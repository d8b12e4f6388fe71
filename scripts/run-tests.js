// Runs test files side by side, and prints a line for each; only a file that fails shows more.
// tap's own runner puts TypeScript and coverage loaders into every file, at over a second each.
import { execFile } from "node:child_process";
import * as fs from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";

/** SLOWDOWN is a factor, for tests that are slow by nature or run under an emulator. */
const TIMEOUT_SECONDS = 900 * Number(process.env.SLOWDOWN ?? 1);
/** More than there are cores, since a test spends a third of its time waiting for the disk. */
const WORKERS = availableParallelism() + 2;
/** The seconds that each file took in its last run. */
const TIMES_FILE = ".cache/test-times.json";

function readTimes() {
  try {
    return JSON.parse(fs.readFileSync(TIMES_FILE, "utf8"));
  } catch {
    return {};
  }
}

function writeTimes(times) {
  try {
    fs.mkdirSync(dirname(TIMES_FILE), { recursive: true });
    fs.writeFileSync(TIMES_FILE, JSON.stringify(times));
  } catch {
    // They only order the next run, and the folder may belong to another user.
  }
}

function testFiles(path) {
  if (!fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()) return [path];
  const names = fs.readdirSync(path, { recursive: true });
  return names.filter((name) => name.endsWith(".test.js")).map((name) => join(path, name));
}

function execute(file) {
  const options = {
    env: { ...process.env, TAP_TIMEOUT: String(TIMEOUT_SECONDS) },
    timeout: TIMEOUT_SECONDS * 1000,
    killSignal: "SIGKILL",
    maxBuffer: Infinity,
  };
  return new Promise((resolve) => {
    const done = (error, stdout, stderr) => resolve({ error, stdout, stderr });
    execFile(process.execPath, [file], options, done).stdin.end();
  });
}

/** Counts the tests at the top of a file, not their assertions. A skip counts at any depth. */
function tally({ error, stdout }) {
  const lines = (pattern) => stdout.match(pattern) ?? [];
  const skips = lines(/^( *ok \d+|1\.\.0) (.* )?# (SKIP|TODO).*/gm);
  const passed = lines(/^ok \d+(?!.* # (SKIP|TODO))/gm).length;
  const broken = error !== null || !/^1\.\.\d+/m.test(stdout) || passed + skips.length === 0;
  return { passed, failed: lines(/^not ok \d+/gm).length || Number(broken), skips };
}

const withoutPassedTests = (output) =>
  output.replace(/^# Subtest: .*\n(?: .*\n|\n)*ok \d+.*\n+/gm, "");

const total = { passed: 0, failed: 0, skipped: 0 };
const times = readTimes();

async function runFile(file) {
  const start = performance.now();
  const result = await execute(file);
  const { passed, failed, skips } = tally(result);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  times[file] = Number(seconds);
  console.log(`${failed > 0 ? "FAIL" : "ok  "} ${file} (${passed} passed, ${seconds} s)`);
  for (const skip of skips) console.log(`     ${skip.replace(/^ *(ok \d+ -|1\.\.0) /, "")}`);
  if (failed > 0) console.log(withoutPassedTests(result.stdout) + result.stderr);
  if (result.error?.signal) console.log(`${file} was ended by ${result.error.signal}`);
  total.passed += passed;
  total.failed += failed;
  total.skipped += skips.length;
}

/** For a file that has not run yet, its size is the best guess. */
const expectedSeconds = (file) =>
  times[file] ?? (fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0) / 200;

// The slowest start first, so that none of them is left to run alone at the end.
const waiting = process.argv
  .slice(2)
  .flatMap(testFiles)
  .sort((a, b) => expectedSeconds(b) - expectedSeconds(a));
const worker = async () => {
  while (waiting.length > 0) await runFile(waiting.shift());
};
await Promise.all(Array.from({ length: WORKERS }, worker));
writeTimes(times);
console.log(`${total.passed} passed, ${total.failed} failed, ${total.skipped} skipped`);
process.exitCode = total.failed > 0 || total.passed + total.skipped === 0 ? 1 : 0;
