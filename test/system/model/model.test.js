// A few seeds of the model. run.js plays any range.
import { spawnSync } from "node:child_process";
import t from "tap";

for (const seed of [1, 2, 3, 4, 5, 6]) {
  t.test(`seed ${seed} keeps the five rules`, async (t) => {
    const argv = [`${import.meta.dirname}/run.js`, String(seed)];
    const { status, stdout, stderr } = spawnSync(process.execPath, argv, { encoding: "utf8" });
    t.equal(status, 0, "no rule is broken", { transcript: stdout + stderr });
    if (stdout.includes("without mounts")) t.pass("mounts", { skip: "needs root, to mount" });
  });
}
