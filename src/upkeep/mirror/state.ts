/**
 * What this machine last saw of each mirror, in the WAA. It spares work and tells how far an absent
 * mirror is behind. Whether a mirror may be written is never decided from it.
 */
import type { Areas } from "../../config/areas.ts";
import type { Mirror } from "../../config/mirrors.ts";
import { FsvsError } from "../../model/errors.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import {
  listFolder,
  makeFolders,
  modifiedAt,
  openFile,
  removeFile,
  replaceFile,
  textOf,
} from "../../sys/filesystem/files.ts";
import { md5Of } from "../../sys/libraries/hash.ts";
import { lockBefore } from "../../sys/process/lock.ts";
import { handBack } from "../../working-copy/hand-back.ts";

/** Times are those of `Date.now()`. */
export interface MirrorState {
  /** The last update that succeeded. */
  readonly copied?: { revision: number; rewrites: number; stamp: string; startedAt: number };
  /** The first update since then that did not. */
  readonly missedAt?: number | undefined;
  readonly warnedOfSecrets?: boolean;
}

const FOLDER = "mirrors";

const fileOf = (areas: Areas, mirror: Mirror): Bytes => `${areas.waa}/${FOLDER}/${md5Of(mirror)}`;

/** A damaged state counts as none. */
export function readState(areas: Areas, mirror: Mirror): MirrorState {
  const text = textOf(fileOf(areas, mirror));
  try {
    return { ...(JSON.parse(text) as MirrorState) };
  } catch {
    return {};
  }
}

export function writeState(areas: Areas, mirror: Mirror, state: MirrorState): void {
  replaceFile(fileOf(areas, mirror), [toBuffer(JSON.stringify(state))]);
}

export const forgetState = (areas: Areas, mirror: Mirror): void =>
  removeFile(fileOf(areas, mirror));

/** Runs `work` as the only fsvs that works on the mirror. With 0 seconds, it waits for ever. */
export function withMirrorLock<T>(areas: Areas, mirror: Mirror, seconds: number, work: () => T): T {
  makeFolders(areas.waa, 0o700);
  makeFolders(`${areas.waa}/${FOLDER}`, 0o700);
  return openFile(`${fileOf(areas, mirror)}.lock`, "a").use((lock) => {
    try {
      if (lockBefore(lock, "exclusive", Date.now() + (seconds || Infinity) * 1000)) return work();
      throw new FsvsError("another fsvs is still at work on it", "try again later");
    } finally {
      handBack(areas.waa, [FOLDER], 1);
    }
  });
}

/** A text that changes with each commit, each corrected log message and each rewrite. */
export function stampOf(repository: Bytes): string {
  const db = `${repository}/db`;
  const shards = listFolder(`${db}/revprops`).map((shard) => `${db}/revprops/${shard}`);
  const times = [`${db}/current`, ...shards].map(modifiedAt);
  return md5Of([textOf(`${db}/uuid`), textOf(`${db}/current`), ...times].join(" "));
}
