import { createHash } from "node:crypto";

/** Random choices that depend on the seed alone, and not on the version of a library. */
export class Dice {
  throws = 0;

  constructor(seed) {
    this.seed = seed;
  }

  below(limit) {
    return (
      createHash("sha256").update(`${this.seed} ${this.throws++}`).digest().readUInt32BE() % limit
    );
  }

  percent(chance) {
    return this.below(100) < chance;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /** From `least` to `most` results of `make`. */
  several(least, most, make) {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }
}
