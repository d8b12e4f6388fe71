/**
 * What this machine last saw of each mirror, in the WAA. It spares work, tells how far an absent
 * mirror is behind, and chooses hints. Whether a mirror may be written is never decided from it.
 */
import type { Areas } from "../config/areas.ts";
import { type Mirror, readMirrors } from "../config/mirrors.ts";
import { unless } from "../model/errors.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { textOf } from "../sys/filesystem/files.ts";
import { md5Of } from "../sys/libraries/hash.ts";

/** Times are those of `Date.now()`. */
export interface MirrorState {
  /** The last update that succeeded. */
  readonly copied?: {
    readonly uuid: Bytes;
    readonly revision: number;
    readonly rewrites: Bytes;
    readonly stamp: string;
    readonly startedAt: number;
    /** For a folder, the mount point of its filesystem. */
    readonly mount?: Bytes | undefined;
  };
  /** The first update since then that did not. */
  readonly missedAt?: number | undefined;
  readonly warnedOfSecrets?: boolean;
}

export const STATE_FOLDER = "mirrors";

export const stateFileOf = (areas: Areas, mirror: Mirror): Bytes =>
  `${areas.waa}/${STATE_FOLDER}/${md5Of(mirror)}`;

/** A damaged state counts as none. */
export function readState(areas: Areas, mirror: Mirror): MirrorState {
  const text = unless(["EACCES"], () => textOf(stateFileOf(areas, mirror))) ?? "";
  try {
    return { ...(JSON.parse(text) as MirrorState) };
  } catch {
    return {};
  }
}

/** Of the mirrors that had more than `revision` of the history `uuid`, the one that had most. */
export function mirrorAhead(
  areas: Areas,
  uuid: Bytes,
  revision: number,
): { mirror: Mirror; revision: number } | undefined {
  return readMirrors(areas)
    .flatMap((mirror) => {
      const { copied } = readState(areas, mirror);
      const isAhead = copied?.uuid === uuid && copied.revision > revision;
      return isAhead ? { mirror, revision: copied.revision } : [];
    })
    .sort((one, other) => other.revision - one.revision)[0];
}
