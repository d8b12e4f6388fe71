// `make coverage`: runs tests in a copy of the project whose program records what it reaches.
// Usage: node scripts/coverage/run.js TESTS...
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { buildSync } from "esbuild";
import { bundleOptions, BUNDLES } from "../bundles.js";
import { coverageReport } from "./report.js";

const PROJECT = join(import.meta.dirname, "../..");
const LINKED = ["node_modules", ".cache", ".git"];

function copyProject(copy) {
  for (const name of fs.readdirSync(PROJECT)) {
    if (LINKED.includes(name)) fs.symlinkSync(join(PROJECT, name), join(copy, name));
    else if (name !== "out")
      fs.cpSync(join(PROJECT, name), join(copy, name), {
        recursive: true,
        preserveTimestamps: true,
      });
  }
}

/** Makes the bundles as the build does, but with source maps and a recording before they exit. */
function instrument(copy, results) {
  const lib = `${copy}/dist/lib`;
  const recordAtExit =
    "module.exports = { main: ((run) => () => run(globalThis.saveRecording))(module.exports.main) };";
  for (const name of BUNDLES) {
    const options = bundleOptions(name);
    const footer = { js: recordAtExit + options.footer.js };
    buildSync({ ...options, absWorkingDir: copy, sourcemap: "external", footer });
    for (const file of [`${name}.cjs`, `${name}.cjs.map`])
      fs.copyFileSync(`${lib}/${file}`, `${results}/${file}`);
    // Functions from the code cache would have no counters.
    fs.writeFileSync(`${lib}/${name}.cache`, "");
  }
  fs.copyFileSync(join(import.meta.dirname, "recorder.cjs"), `${lib}/recorder.cjs`);
  const start = `globalThis.saveRecording = require("./lib/recorder.cjs").startRecording(
    ${JSON.stringify(results)}, /\\/(${BUNDLES.join("|")})\\.cjs$/);`;
  const [interpreter, ...launcher] = fs.readFileSync(`${copy}/dist/fsvs`, "utf8").split("\n");
  fs.writeFileSync(`${copy}/dist/fsvs`, [interpreter, start, ...launcher].join("\n"));
}

const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "fsvs-coverage-")));
try {
  const [copy, results] = [`${scratch}/project`, `${scratch}/results`];
  for (const folder of [copy, results]) fs.mkdirSync(folder);
  // Some tests run the program as another user.
  fs.chmodSync(scratch, 0o755);
  fs.chmodSync(results, 0o1777);
  copyProject(copy);
  instrument(copy, results);
  const tests = process.argv.slice(2).map((path) => relative(PROJECT, path));
  const { status } = spawnSync(process.execPath, ["scripts/run-tests.js", ...tests], {
    cwd: copy,
    env: { ...process.env, COVERAGE_RESULTS: results },
    stdio: "inherit",
  });
  console.log(`\n${coverageReport(results, "main.cjs")}`);
  process.exitCode = status ?? 1;
} finally {
  fs.rmSync(scratch, { recursive: true });
}
