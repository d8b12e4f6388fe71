// To try other seeds: SEEDS=100-199 node test/system/fidelity/random-history.test.js
import t from "tap";
import { needsRoot } from "../../fixtures/tree.js";
import { checkHistory } from "./random-history.js";

const [first, last = first] = (process.env.SEEDS ?? "1-3").split("-").map(Number);

t.setTimeout(0);

for (let seed = first; seed <= last; seed++) {
  const root = seed % 3 !== 0;
  const options = { timeout: 0, ...(root ? needsRoot("make devices and set owners") : {}) };
  t.test(`history ${seed}, as ${root ? "root" : "an ordinary user"}`, options, async (t) => {
    checkHistory(t, seed, root);
    t.pass("every tree that fsvs wrote is the one that was committed");
  });
}
