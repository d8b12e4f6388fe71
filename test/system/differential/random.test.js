import t from "tap";
import { compare } from "./harness.js";
import { randomScript } from "./random.js";

for (const seed of [1, 2, 3])
  t.test(`random edits and commands, seed ${seed}`, async (t) => compare(t, randomScript(seed, 6)));
