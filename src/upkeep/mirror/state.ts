/** Writes and locks the state of the mirrors, which waa/mirror-state.ts describes and reads. */
import type { Areas } from "../../config/areas.ts";
import type { Mirror } from "../../config/mirrors.ts";
import { FsvsError } from "../../model/errors.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import {
  exists,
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
import { type MirrorState, STATE_FOLDER, stateFileOf } from "../../waa/mirror-state.ts";
import { handBack } from "../../working-copy/hand-back.ts";

export function writeState(areas: Areas, mirror: Mirror, state: MirrorState): void {
  replaceFile(stateFileOf(areas, mirror), [toBuffer(JSON.stringify(state))]);
}

export const forgetState = (areas: Areas, mirror: Mirror): void =>
  removeFile(stateFileOf(areas, mirror));

/** Runs `work` as the only fsvs that works on the mirror. With 0 seconds, it waits for ever. */
export function withMirrorLock<T>(areas: Areas, mirror: Mirror, seconds: number, work: () => T): T {
  makeFolders(areas.waa, 0o700);
  makeFolders(`${areas.waa}/${STATE_FOLDER}`, 0o700);
  return openFile(`${stateFileOf(areas, mirror)}.lock`, "a").use((lock) => {
    try {
      if (lockBefore(lock, "exclusive", Date.now() + (seconds || Infinity) * 1000)) return work();
      throw new FsvsError("another fsvs is still at work on it", "try again later");
    } finally {
      handBack(areas.waa, [STATE_FOLDER], 1);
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

const rewritesFile = (areas: Areas): Bytes => `${areas.waa}/${STATE_FOLDER}/rewrites`;

/** Notes the local repository's purges and prunes in a place that may outlive it. */
export function noteRewrites(areas: Areas, uuid: Bytes, count: number): void {
  if (!exists(`${areas.waa}/${STATE_FOLDER}`)) return;
  replaceFile(rewritesFile(areas), [toBuffer(`${uuid} ${count}`)]);
  handBack(areas.waa, [STATE_FOLDER], 1);
}

export function notedRewrites(areas: Areas, uuid: Bytes): number {
  const [noted, count] = textOf(rewritesFile(areas)).split(" ");
  return noted === uuid ? Number(count) : 0;
}
