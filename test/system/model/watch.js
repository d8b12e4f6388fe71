// Edits a working copy under fsvs watch, whose last save is held to the rules of any save.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { EDITS } from "./edits.js";
import { watched } from "./oracles.js";
import { achieve } from "./user.js";

const WATCH = "watch --quiet-time=9999 .";
const SCRIPT = `exec >"$1/said" 2>"$1/errors"; "$0" ${WATCH} & echo "id $!"; wait $!; echo "exit $?"`;

/** The model never returns to Node's event loop, so the output is read through a FIFO. */
function start({ box, transcript }, wc) {
  box.must("sh", "-c", "rm -f said; mkfifo said");
  spawn("sh", ["-c", SCRIPT, box.program, box.path], {
    cwd: wc.root,
    env: box.env,
    stdio: "ignore",
  });
  transcript.push(`cd ${wc.root}; fsvs ${WATCH} & sleep 2`);
  const fd = fs.openSync(`${box.path}/said`, "r");
  let stdout = "";
  const readUntil = (pattern) => {
    const chunk = Buffer.alloc(4096);
    while (!pattern.test(stdout)) {
      const length = fs.readSync(fd, chunk);
      assert.ok(length > 0, `the watcher ended early: ${box.read("errors")}`);
      stdout += chunk.toString("latin1", 0, length);
    }
    return Number(pattern.exec(stdout)[1]);
  };
  const id = readUntil(/^id (\d+)\n/m);
  readUntil(/^Watching /m);
  return () => {
    process.kill(id, "SIGTERM");
    const status = readUntil(/^exit (\d+)\n/m);
    fs.closeSync(fd);
    const stderr = box.read("errors");
    transcript.push("kill $!; wait", ...`${stdout}${stderr}`.split("\n").map((it) => `#   ${it}`));
    return { status, stdout, stderr };
  };
}

function editWhileWatching(world, wc) {
  achieve(world, wc, "save");
  const stop = start(world, wc);
  try {
    for (let count = 0; count < 3; count++) world.random.pick(Object.values(EDITS)).run(world, wc);
  } catch (error) {
    stop();
    throw error;
  }
  const stopping = Object.assign(Object.create(world), { fsvs: stop });
  const { status, stderr } = watched(stopping, wc, ["save"]);
  const head = world.headOf(wc.repository);
  achieve(world, wc, "save");
  if (status === 0 && !stderr.includes("a package manager"))
    assert.equal(world.headOf(wc.repository), head, "the watcher left a change unsaved");
}

export const WATCH_COMMANDS = { watch: { weight: 2, run: editWhileWatching } };
