// Runs programs turn by turn, and prints how they compare.
import { spawnSync } from "node:child_process";

/** Nothing of the caller's, since a variable such as NODE_EXTRA_CA_CERTS doubles Node's start. */
const ENVIRONMENT = {
  PATH: `${process.execPath.replace(/\/[^/]*$/, "")}:/usr/bin:/bin:/usr/sbin`,
  LANG: "C.UTF-8",
  HOME: "/nonexistent",
};

/** A command is `{ argv, cwd, env }`. Returns what it printed; throws if it fails. */
export function run({ argv, cwd, env }) {
  const options = { cwd, env: { ...ENVIRONMENT, ...env }, encoding: "latin1", maxBuffer: 1 << 30 };
  const { status, stdout, stderr, error } = spawnSync(argv[0], argv.slice(1), options);
  if (status !== 0)
    throw new Error(`${argv.join(" ")} in ${cwd}: ${error ?? stderr.slice(0, 2000)}`);
  return { stdout, stderr };
}

export const sh = (cwd, script, ...words) =>
  run({ argv: ["sh", "-ec", script, "sh", ...words], cwd }).stdout;

/** Milliseconds, and with `memory` the peak in megabytes. */
export function timed(command, memory = false) {
  const argv = memory ? ["/usr/bin/time", "-f", "\n%M", ...command.argv] : command.argv;
  const start = performance.now();
  const { stdout, stderr } = run({ ...command, argv });
  const time = performance.now() - start;
  if (command.silent && stdout !== "")
    throw new Error(`${argv.join(" ")} found changes:\n${stdout.slice(0, 500)}`);
  return { time, memory: memory ? Number(/(\d+)\n$/.exec(stderr)[1]) / 1024 : undefined };
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * `peers` maps names to functions that prepare one run and return its command. Short work gets a
 * run beforehand, which warms the caches and measures memory; long work is measured as it runs.
 */
export function compare(peers, runs) {
  const names = Object.keys(peers);
  const long = runs <= 3;
  const memory = long
    ? {}
    : Object.fromEntries(names.map((name) => [name, timed(peers[name](), true).memory]));
  const times = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < runs; round++) {
    for (const name of round % 2 ? names.toReversed() : names) {
      const result = timed(peers[name](), long);
      times[name].push(result.time);
      memory[name] = result.memory ?? memory[name];
    }
  }
  const results = Object.fromEntries(
    names.map((name) => [name, { time: median(times[name]), memory: memory[name] }]),
  );
  for (const [name, { time, memory: peak }] of Object.entries(results)) {
    console.log(
      `  ${name.padEnd(30)}${time.toFixed(1).padStart(10)} ms${peak.toFixed(0).padStart(7)} MB   (median of ${runs})`,
    );
  }
  return results;
}

/** Prints a figure beside its target. */
export function verdict(what, value, limit, unit = "×") {
  const outcome =
    limit === undefined ? "" : `, target ${limit} ${unit}: ${value <= limit ? "met" : "MISSED"}`;
  console.log(`  => ${what}: ${value.toFixed(unit === "×" ? 2 : 1)} ${unit}${outcome}`);
}
