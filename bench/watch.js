// The rows about fsvs watch. WATCH_ENTRIES and WATCH_CHANGES make them smaller.
import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout as delay } from "node:timers/promises";
import { median, sh, verdict } from "./measure.js";
import { copyOf, countEntries, fresh, generated, kept, peer } from "./trees.js";

const ENTRIES = Number(process.env.WATCH_ENTRIES ?? 300_000);
const CHANGES = Number(process.env.WATCH_CHANGES ?? 100_000);
const QUIET_MILLISECONDS = 300;
const IDLE_SECONDS = 10;
const ROUNDS = 20;

async function startWatcher(program, through = []) {
  const { argv, cwd, env } = program.command(
    "watch",
    `--quiet-time=${QUIET_MILLISECONDS / 1000}`,
    ".",
  );
  const [command, ...args] = [...through, process.execPath, ...argv];
  const child = spawn(command, args, {
    cwd,
    env: { PATH: process.env.PATH, HOME: "/nonexistent", ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  createInterface(child.stderr).on("line", (line) => {
    if (!/changes all the time|^hint: to leave it out/.test(line)) console.error(line);
  });
  const ended = once(child, "exit");
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function until(pattern) {
    for (;;) {
      const { value, done } = await lines.next();
      if (done) throw new Error(`the watcher ended before ${pattern}`);
      if (pattern.test(value)) return;
    }
  }
  await until(/^Watching /);
  return Object.assign(child, { until, ended });
}

const statusField = (file, name) =>
  Number(new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(fs.readFileSync(file, "latin1"))[1]);

const megabytes = ({ pid }) => statusField(`/proc/${pid}/status`, "VmRSS") / 1024;

const wakeUps = ({ pid }) =>
  fs
    .readdirSync(`/proc/${pid}/task`)
    .map((id) => statusField(`/proc/${pid}/task/${id}/status`, "voluntary_ctxt_switches"))
    .reduce((sum, count) => sum + count);

/** The processor time of the watcher and of its saves that have ended, in milliseconds. */
function processorTime({ pid }) {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, "latin1").split(") ")[1].split(" ");
  return fields.slice(11, 15).reduce((sum, ticks) => sum + 10 * Number(ticks), 0);
}

/** Waits until no save has been running for a second. */
async function settled({ pid }) {
  for (let calm = 0; calm < 10; await delay(100))
    calm = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, "latin1") === "" ? calm + 1 : 0;
}

async function stop(watcher) {
  watcher.kill("SIGTERM");
  const [code] = await watcher.ended;
  if (code !== 0) throw new Error(`the watcher exited with ${code}`);
}

async function latency(name, fill, target) {
  const home = kept(`watched-${name}`, (path) => {
    fs.mkdirSync(`${path}/tree`);
    fill(`${path}/tree`);
    peer("fsvs", path, `${path}/tree`).run("save", "-qq", "-Wsecret-in-clear=ignore");
  });
  const tree = `${home}/tree`;
  const files = sh(tree, "find . -type f -perm -o+r | head -n 2000").trim().split("\n");
  const watcher = await startWatcher(peer("fsvs", home, tree));
  await settled(watcher);
  const [times, before] = [[], processorTime(watcher)];
  for (let run = 0; run < 7; run++) {
    fs.appendFileSync(`${tree}/${files[(run * 281) % files.length]}`, "\n");
    const start = performance.now();
    await watcher.until(/^r\d+ /);
    times.push(performance.now() - start - QUIET_MILLISECONDS);
    await settled(watcher);
  }
  console.log(`  ${countEntries(tree)} entries`);
  verdict("from the end of the quiet time to the revision", median(times), target, "ms");
  verdict("processor time of one save", (processorTime(watcher) - before) / 7, undefined, "ms");
  const woken = wakeUps(watcher);
  await delay(IDLE_SECONDS * 1000);
  verdict(`wake-ups in ${IDLE_SECONDS} idle seconds`, wakeUps(watcher) - woken, 0, "times");
  verdict("idle memory", megabytes(watcher), 60, "MB");
  await stop(watcher);
}

/** Returns a function that makes one random change. The same changes are made in every run. */
function randomChanges(tree) {
  let state = 17;
  const below = (count) => (state = (state * 48271) % 2147483647) % count;
  const folder = () => `${tree}/d${below(12)}${below(2) ? `/d${below(12)}` : ""}`;
  const file = () => `${folder()}/f${below(40)}`;
  const write = () => fs.writeFileSync(file(), `${state}\n`);
  const kinds = [
    ...Array(12).fill(write),
    ...Array(3).fill(() => fs.mkdirSync(folder())),
    () => fs.appendFileSync(file(), "more\n"),
    () => fs.chmodSync(file(), below(2) ? 0o644 : 0o755),
    () => fs.renameSync(file(), file()),
    () => fs.unlinkSync(file()),
    () => fs.symlinkSync("nowhere", `${folder()}/link${below(3)}`),
    () => {
      // Moved directories would nest ever deeper if none were removed.
      if (below(8) === 0) fs.rmSync(folder(), { recursive: true });
      else fs.renameSync(folder(), folder());
    },
  ];
  return () => {
    for (;;) {
      try {
        return kinds[below(kinds.length)]();
      } catch (error) {
        if (!["ENOENT", "EEXIST", "ENOTEMPTY", "EINVAL"].includes(error.code)) throw error;
      }
    }
  };
}

/** Stops the watcher, and fills its queue with the events of files that it ignores. */
function overflow(watcher, tree) {
  watcher.kill("SIGSTOP");
  const queue = Number(fs.readFileSync("/proc/sys/fs/inotify/max_queued_events", "latin1"));
  for (let count = 0; count < queue + 500; count++) {
    fs.writeFileSync(`${tree}/${count}.flood`, "");
    fs.unlinkSync(`${tree}/${count}.flood`);
  }
}

/** The first half of the rounds has kills. The second has one watcher, whose memory is measured. */
async function storm(through) {
  const [tree, restored] = [fresh("storm-tree"), fresh("storm-restored")];
  const program = peer("fsvs", fresh("storm-home"), tree);
  fs.writeFileSync(`${tree}/stays`, "");
  program.run("save", "-qq");
  program.run("ignore", "./*.flood");
  const change = randomChanges(tree);
  const memory = [];
  let watcher = await startWatcher(program, through);
  for (let round = 0; round < ROUNDS; round++) {
    if (round % 5 === 1) overflow(watcher, tree);
    for (let count = 0; count < CHANGES / ROUNDS; count++) {
      change();
      if (count % 1000 === 999) await delay(round % 2 ? 0 : QUIET_MILLISECONDS * 1.5);
    }
    watcher.kill("SIGCONT");
    if (round < ROUNDS / 2 && round % 3 === 0) {
      await delay(QUIET_MILLISECONDS + 50 * round);
      watcher.kill("SIGKILL");
      await watcher.ended;
      watcher = await startWatcher(program, through);
    } else if (round >= ROUNDS / 2) {
      await settled(watcher);
      memory.push(megabytes(watcher));
    }
  }
  // So few changes are saved by their events alone, which shows that every directory is watched.
  for (let count = 0; count < 300; count++) change();
  await stop(watcher);

  const url = /file:\S+/.exec(program.run("urls", "dump"))[0];
  peer("fsvs", program.home, restored).run("export", "-q", url);
  const differences = sh(tree, 'rsync -naicO --delete ./ "$1/"', restored);
  verdict(
    "entries in which the last revision and the disk differ",
    differences.split("\n").length - 1,
    0,
    "entries",
  );
  const half = memory.length / 2;
  const growth = median(memory.slice(half)) - median(memory.slice(0, half));
  console.log(`  memory after each round: ${memory.map((it) => it.toFixed(1)).join(" ")} MB`);
  verdict(`growth of memory over the last ${CHANGES / 4} changes`, growth, 1, "MB");
  verdict("memory at the end", memory.at(-1), 60, "MB");
  for (const name of ["storm-tree", "storm-restored", "storm-home"]) fresh(name);
}

const copying = (source) => (tree) => sh(tree, 'cp -a "$1/." .', source());

export const WATCH_ROWS = {
  "watch-etc": () =>
    latency(
      "etc",
      copying(() => copyOf("/etc")),
      500,
    ),
  "watch-large": () =>
    latency(
      String(ENTRIES),
      copying(() => generated(ENTRIES)),
      1000,
    ),
  "watch-storm": () => storm([]),
  "watch-storm-inotify": () =>
    storm(process.geteuid() === 0 ? ["setpriv", "--bounding-set=-sys_admin"] : []),
};
