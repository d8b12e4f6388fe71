// A kill or a full disk leaves a mirror usable. test/slow tries every call, not just the worst.
import * as fs from "node:fs";
import t from "tap";
import { callsOf, NEEDING_SPACE, runWithFault } from "../../fixtures/faults.js";
import { mirrored, saveChange, saved } from "../../fixtures/mirrors.js";
import { dumpOf } from "../../fixtures/repository.js";

const triesAll = process.env.MIRROR_FAULTS === "all";

/** Runs `words` with the fault at some of its calls, each time on a fresh copy of `folder`. */
function withFaults(t, wc, folder, fault, words, check) {
  const { box } = wc;
  box.sh(`cp -a ${folder} pristine`);
  const calls = callsOf(wc, fault, ...words);
  // libsvn empties fs-type before it writes it, and current decides what readers see.
  const isCritical = (call) =>
    /^write .*fs-type$|^rename .*(copy|local)\/db(\/current)?$/.test(call);
  t.ok(calls.some(isCritical));
  for (const [index, call] of calls.entries()) {
    if (!triesAll && !isCritical(call)) continue;
    box.sh(`rm -rf ${folder}; cp -a pristine ${folder}`);
    check(runWithFault(wc, { ...fault, at: index + 1 }, ...words), call);
  }
}

const FULL = { action: "full", calls: NEEDING_SPACE };

for (const fault of [{ action: "kill" }, ...(triesAll ? [FULL] : [])])
  t.test(`an update of the mirror: ${fault.action}`, async (t) => {
    const wc = mirrored(t);
    const { box } = wc;
    const old = dumpOf(box, "local");
    saveChange(wc, "2", "-o", "update_mirrors=no");
    const whole = dumpOf(box, "local");
    const words = ["mirror", "--worker=update", wc.mirror];
    withFaults(t, wc, "disk", { ...fault, path: "disk/*" }, words, (_, call) => {
      t.ok([old, whole].includes(dumpOf(box, "disk/copy")), call);
      t.equal(wc.ok(...words), '{"revision":2}\n');
      t.equal(dumpOf(box, "disk/copy"), whole);
      t.strictSame(fs.readdirSync(`${wc.mirror}/db/revs/0`).sort(), ["0", "1", "2"]);
    });
  });

t.test("a save succeeds though its mirror's disk is full, or the copy is killed", async (t) => {
  const wc = mirrored(t);
  for (const [action, cause] of [
    ["full", "No space left"],
    ["kill", "ended with exit code 137"],
  ]) {
    wc.write({ a: action });
    const result = runWithFault(wc, { action, calls: "write", path: "disk/*/revs/*" }, "save");
    t.match(result, { status: 0, stderr: new RegExp(`is not updated: .*${cause}`) });
  }
  wc.ok("save");
  t.equal(dumpOf(wc.box, "disk/copy"), dumpOf(wc.box, "local"));
});

t.test("a new revision is on the disk before the mirror says that it has it", async (t) => {
  const wc = mirrored(t);
  wc.write({ a: "2" });
  const calls = callsOf(wc, { calls: "flush rename", path: "disk/*" }, "save");
  const published = calls.indexOf("rename disk/copy/db/current");
  t.ok(published > 0);
  for (const path of ["revs/0/2", "revs/0", "revprops/0/2", "revprops/0"])
    t.ok(calls.slice(0, published).includes(`flush disk/copy/db/${path}`), path);
  t.equal(calls.at(-1), "flush disk/copy/db");
});

t.test("a first copy that is killed can be made again", async (t) => {
  const wc = saved(t);
  const words = ["mirror", "--worker=start", `${wc.box.path}/disk/copy`];
  withFaults(t, wc, "disk", { calls: "rename", path: "disk/*" }, words, (_, call) => {
    t.equal(wc.ok(...words), '{"revision":1}\n', call);
    t.equal(dumpOf(wc.box, "disk/copy"), dumpOf(wc.box, "local"));
  });
});

t.test("a restore that is killed loses neither history", async (t) => {
  const wc = mirrored(t);
  const { box } = wc;
  saveChange(wc, "2", "-o", "update_mirrors=no");
  const [newer, older] = [dumpOf(box, "local"), dumpOf(box, "disk/copy")];
  const words = ["mirror", "restore", "--yes", wc.mirror];
  withFaults(t, wc, "local", { calls: "rename", path: "local/*" }, words, (_, call) => {
    t.ok([newer, older].includes(dumpOf(box, "local")), call);
    const kept = /former history is in (.*)\.$/m.exec(wc.ok(...words))?.[1];
    t.equal(dumpOf(box, "local"), older);
    t.equal(dumpOf(box, kept ?? "local/before-restore-1"), newer);
  });
});
