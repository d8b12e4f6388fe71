// Records V8's code cache for each bundle.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

/**
 * The cache holds the functions that a run has compiled, so it is taken from real commands. It fits
 * only the Node that the words in `node` start.
 */
export function writeCodeCache(launcher, [node, ...options]) {
  const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "fsvs-build-")));
  const program = resolve(launcher);
  const env = {
    PATH: process.env.PATH,
    FSVS_WAA: `${scratch}/waa`,
    FSVS_CONF: `${scratch}/conf`,
    FSVS_LOCAL_REPO: `${scratch}/local`,
  };
  const attempt = (...args) =>
    spawnSync(node, [...options, ...args], { cwd: `${scratch}/tree`, env, encoding: "utf8" });
  const run = (...args) => {
    const { status, stderr } = attempt(...args);
    if (status !== 0) throw new Error(`the built program does not run:\n${stderr}`);
  };
  try {
    for (const folder of ["waa", "conf", "tree/folder"])
      fs.mkdirSync(`${scratch}/${folder}`, { recursive: true });
    fs.writeFileSync(`${scratch}/tree/folder/changed`, "old");
    fs.writeFileSync(`${scratch}/cache.cjs`, `require(${JSON.stringify(program)}).launch(true);`);
    run(program, "urls", `file://${scratch}/repository`);
    run(program, "ignore", "./**~");
    run(program, "_build-new-list");
    for (const name of ["changed", "new", "ignored~"])
      fs.writeFileSync(`${scratch}/tree/folder/${name}`, "new");
    run(`${scratch}/cache.cjs`, "status", "-o", "change_check=dir", ".");

    // These need libsvn. Where that is missing, they still leave a cache of what ran before it.
    for (const folder of ["waa", "conf", "tree"]) {
      fs.rmSync(`${scratch}/${folder}`, { recursive: true, force: true });
      fs.mkdirSync(`${scratch}/${folder}`);
    }
    for (const words of [["save"], ["save"], ["commit", "-m", "again"], ["update"]]) {
      fs.appendFileSync(`${scratch}/tree/file`, "more");
      attempt(`${scratch}/cache.cjs`, ...words);
    }
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}
