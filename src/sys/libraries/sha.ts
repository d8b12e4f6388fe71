import type * as Crypto from "node:crypto";

export type ShaAlgorithm = "sha1" | "sha256";

/** Loads node:crypto only now, since it would slow the start of every command. */
export function createSha(algorithm: ShaAlgorithm): Crypto.Hash {
  const load = require;
  return (load("node:crypto") as typeof Crypto).createHash(algorithm);
}
