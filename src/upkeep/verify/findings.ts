/** The findings and totals of a verification. */
import type { Bytes } from "../../model/text/bytes.ts";
import type { Path } from "../../model/path.ts";

export type Problem =
  /** The repository cannot give back what it stored. */
  | "damaged"
  /** The entry is in the list but not in the repository. */
  | "missing"
  /** The entry is in the repository but not in the list. */
  | "extra"
  | "different"
  /** A check was needed but could not be made. */
  | "unchecked"
  /** A check does not apply, and that is not a fault. */
  | "skipped";

export interface Finding {
  readonly problem: Problem;
  readonly url?: Bytes | undefined;
  /** This is undefined for a finding about a whole revision or repository. */
  readonly path?: Path | undefined;
  readonly revision?: number | undefined;
  /** The message does not repeat the path. */
  readonly message: Bytes;
  readonly hint?: Bytes | undefined;
}

export interface Totals {
  /** The number of entries compared with the list. */
  entries: number;
  /** The number of files whose content was read. `bytes` is their total size. */
  files: number;
  bytes: number;
  /** The number of revisions read in local repositories. */
  revisions: number;
}

/** The state that all parts of one verification share. */
export interface Verification {
  readonly totals: Totals;
  /** Decides whether the next file or run of revisions is in the sample. */
  readonly isSampled: () => boolean;
  readonly found: (finding: Finding) => void;
  /** The working copy's root, as it should appear in the commands that hints suggest. */
  readonly directory: Bytes;
}

/**
 * Picks `percent` of a sequence, evenly spread from a random start, so that each item has the same
 * chance and even a short sequence gets its share.
 */
export function sampler(percent: number): () => boolean {
  let credit = Math.random() * 100;
  return () => {
    credit += percent;
    if (credit < 100) return false;
    credit -= 100;
    return true;
  };
}
