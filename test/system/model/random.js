// Choices that follow from a seed alone.
import { createHash } from "node:crypto";

export class Random {
  #seed;
  #draws = 0;

  constructor(seed) {
    this.#seed = seed;
  }

  /** A whole number from 0 to `limit` - 1. */
  below(limit) {
    const digest = createHash("sha256").update(`${this.#seed} ${this.#draws++}`).digest();
    return digest.readUInt32LE() % limit;
  }

  oneIn(count) {
    return this.below(count) === 0;
  }

  /** Undefined for an empty list. */
  pick(items) {
    return items[this.below(items.length || 1)];
  }

  weighted(items) {
    return this.pick(items.flatMap((item) => Array(item.weight).fill(item)));
  }
}
