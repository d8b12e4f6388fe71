import type { Bytes } from "./text/bytes.ts";
import type { Metadata } from "./metadata.ts";
import type { Path } from "./path.ts";
import type { Xattrs } from "./xattrs.ts";

/**
 * What a path held when the work was planned. Anything else found there is the user's, and is kept.
 */
export interface Expectation {
  readonly stamp: string;
  /** This is compared if the stamp differs, or is "" because it could not be trusted. */
  readonly content: string;
}

/** The attributes to give an entry; those left out stay as they are. */
export interface Attributes extends Partial<Metadata> {
  readonly xattrs?: Xattrs | undefined;
}

/**
 * One change to the tree, ready to be made with no help from the repository. Steps are saved with
 * the entry list that they lead to, and each can be repeated, so the next run finishes a crashed
 * one.
 */
export type Step =
  | {
      /** Renames a staged entry over its target. It is done once the staged name is gone. */
      readonly action: "place";
      readonly path: Path;
      readonly staged: Bytes;
      readonly expected?: Expectation | undefined;
      /** The name under which the old entry is kept. */
      readonly keepAs?: Bytes | undefined;
      /**
       * If the target is not as expected, the staged entry is placed beside it with this suffix.
       */
      readonly suffix: Bytes;
      /** The target is a mount point, which no rename can replace, so its content is rewritten. */
      readonly inPlace?: Attributes | undefined;
      /** The fsvs:install command, and its variables, to run in place of the rename. */
      readonly install?:
        | { readonly command: Bytes; readonly variables: Readonly<Record<string, Bytes>> }
        | undefined;
    }
  | {
      readonly action: "remove";
      readonly path: Path;
      readonly expected: Expectation;
      readonly keepAs?: Bytes | undefined;
    }
  | {
      readonly action: "attributes";
      readonly path: Path;
      readonly inode: bigint;
      readonly attributes: Attributes;
    };

declare const safe: unique symbol;

/**
 * A step that loses no data: what it overwrites or removes is in the repository or in the trash.
 * Only restore/safe-steps.ts creates these, and no other step can be run.
 */
export type SafeStep = Step & { readonly [safe]: true };

/** A directory in which entries are being staged, with the mode and time to restore on failure. */
export interface ParentDirectory {
  readonly path: Path;
  readonly mode: number;
  readonly mtime: bigint;
}

export const STAGED_PREFIX = ".fsvs-tmp-";

/** Recognises the temporary names of staged entries, which are never versioned. */
export const isStagedName = (name: Bytes): boolean =>
  name.startsWith(STAGED_PREFIX) && /^[0-9a-f]{16}-\d+$/.test(name.slice(STAGED_PREFIX.length));
