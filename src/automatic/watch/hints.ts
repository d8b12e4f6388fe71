/** What the watcher knows about changes that are not saved yet. */
import type { Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";

/** A process that changed something. With neither field, it is unknown. */
export interface Actor {
  readonly program?: Bytes | undefined;
  readonly login?: number | undefined;
}

/** A path that may have changed. Only the scan decides whether it has. */
export interface Hint {
  readonly path: Path;
  /** A directory came or went here, so everything below may have changed too. */
  readonly isDeep: boolean;
  readonly actors: readonly Actor[];
  /** Those who moved a directory to or from here, and so changed every path below it too. */
  readonly movers: readonly Actor[];
}

/** The work of one save. */
export interface Batch {
  readonly hints: readonly Hint[];
  /** The whole tree is to be scanned, so the hints only say who changed what. */
  readonly scansEverything: boolean;
  /** Changes may have gone unseen, so a hint need not name everybody who changed its path. */
  readonly hasGaps: boolean;
}

const MOST_ACTORS = 16;
const UNKNOWN: Actor = {};

function union(known: readonly Actor[], more: readonly Actor[]): readonly Actor[] {
  let all = known;
  for (const actor of more) {
    const next = all.length < MOST_ACTORS ? actor : UNKNOWN;
    if (!all.some(({ program, login }) => program === next.program && login === next.login))
      all = [...all, next];
  }
  return all;
}

/** Combines two hints about one path. */
export const merged = (older: Hint, newer: Hint): Hint => ({
  path: older.path,
  isDeep: older.isDeep || newer.isDeep,
  actors: union(older.actors, newer.actors),
  movers: union(older.movers, newer.movers),
});
