import { FsvsError, isDiskFull } from "../../model/errors.ts";

/**
 * A reason to leave the commit to libsvn. Nothing has been published when it is thrown. It is no
 * FsvsError, so that nobody on the way takes it for the failure of one entry.
 */
export class Doubt extends Error {}

/** Turns a failure into a doubt, except for a full disk, which libsvn would meet as well. */
export const asDoubt = (error: unknown): unknown =>
  error instanceof FsvsError && !isDiskFull(error) ? new Doubt(error.message) : error;

export function doubting<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw asDoubt(error);
  }
}
