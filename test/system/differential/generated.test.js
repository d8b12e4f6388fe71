// A fixed sample of what generator/run.js compares.
import { setTimeout } from "node:timers/promises";
import t from "tap";
import { shrink, verdicts } from "./generator/judge.js";
import { PROBE, randomScript } from "./generator/script.js";

const SEEDS = [3011, 3031];

/** FSVS 1.2 sees ctimes in whole seconds. The kernel's clock lags by up to a tick. */
const nextSecond = () => setTimeout(1020 - (Date.now() % 1000));

for (const seed of SEEDS) {
  t.test(`random command lines, seed ${seed}`, async (t) => {
    for (const { line, isOpen, theirs, ours } of verdicts(randomScript(seed))) {
      t.notOk(isOpen, line, { theirs, ours });
      // So an edit never falls into the second in which the state was written.
      if (line === PROBE || !line.includes(" # ")) await nextSecond();
    }
  });
}

t.test("a difference is found, and cut down to what it needs", async (t) => {
  const start = ["touch a", "fsvs urls $URL"];
  const script = [...start, "touch b", "fsvs status --json -N # fsvs status"];
  const found = Array.from(verdicts(script)).at(-1);
  t.ok(found.isOpen);
  t.strictSame(shrink(script, found).script, [...start, "fsvs status --json # fsvs status"]);
});
