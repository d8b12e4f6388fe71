// Plays seeds of the model: node test/system/model/run.js FIRST [LAST] [--transcript]
// A seed that fails prints its story as a shell script; with --transcript, every seed does.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { parseArgs } from "node:util";
import { sandbox } from "../../fixtures/sandbox.js";
import { isRoot } from "../../fixtures/tree.js";
import { play } from "./play.js";
import { World } from "./world.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { transcript: { type: "boolean" }, "in-namespace": { type: "boolean" } },
});
const [first, last = first] = positionals.map(Number);
if (!Number.isInteger(first) || !Number.isInteger(last) || last < first) {
  console.error("usage: node test/system/model/run.js FIRST [LAST] [--transcript]");
  process.exit(2);
}

const mayMount = values["in-namespace"] === true;
if (!mayMount && isRoot && spawnSync("unshare", ["--mount", "true"]).status === 0) {
  const again = ["--mount", ...process.argv, "--in-namespace"];
  process.exit(spawnSync("unshare", again, { stdio: "inherit" }).status ?? 1);
}

function passes(seed) {
  const cleanups = [];
  const parent = fs.existsSync("/dev/shm") ? "/dev/shm" : tmpdir();
  const box = sandbox({ teardown: (cleanup) => cleanups.push(cleanup) }, parent);
  const world = new World(box, seed, mayMount);
  let failure;
  try {
    play(world);
  } catch (error) {
    failure = error.code === "ERR_ASSERTION" ? error.message.split("\n")[0] : error.stack;
  }
  if (failure || values.transcript) console.log(world.script());
  console.log(
    `# seed ${seed}: ${failure ? `FAILED: ${failure.replaceAll(box.path, "$T")}` : "ok"}`,
  );
  if (mayMount) box.run("umount", "-q", "a/mnt", "disk");
  for (const cleanup of cleanups) cleanup();
  return !failure;
}

const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index);
const passed = seeds.filter(passes).length;
console.log(`# ${passed} of ${seeds.length} seeds passed, ${mayMount ? "with" : "without"} mounts`);
process.exitCode = passed === seeds.length ? 0 : 1;
