/** What a verification has to tell, and what it counts. */
import type { Bytes } from "../../model/text/bytes.ts";
import type { Path } from "../../model/path.ts";

export type Problem =
  /** The repository cannot give back what it stored. */
  | "damaged"
  /** The entry list has it, and the repository does not. */
  | "missing"
  /** The repository has it, and the entry list does not. */
  | "extra"
  | "different"
  /** The check was due, and could not be made. */
  | "unchecked"
  /** The check does not apply, for a reason that is no fault. */
  | "skipped";

export interface Finding {
  readonly problem: Problem;
  readonly url?: Bytes | undefined;
  /** Undefined if it is about a revision or a repository as a whole. */
  readonly path?: Path | undefined;
  readonly revision?: number | undefined;
  /** Does not repeat the path. */
  readonly message: Bytes;
  readonly hint?: Bytes | undefined;
}

export interface Totals {
  /** Compared with the entry list. */
  entries: number;
  /** Those whose content was read, and the size of that. */
  files: number;
  bytes: number;
  /** Read in the history of local repositories. */
  revisions: number;
}

/** One run, as all its parts share it. */
export interface Verification {
  readonly totals: Totals;
  /** Draws whether the next file or run of revisions is read. */
  readonly isSampled: () => boolean;
  readonly found: (finding: Finding) => void;
  /** The working copy's root, as a hint spells it in a command. */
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
