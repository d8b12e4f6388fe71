/** What the watcher knows about changes that are not saved yet. */
import { ancestorsOf, type Path, withinAny } from "../../model/path.ts";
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

/** Merges the hints that are about the same path. */
export function byPath(hints: readonly Hint[]): Map<Path, Hint> {
  const all = new Map<Path, Hint>();
  for (const hint of hints) {
    const older = all.get(hint.path);
    all.set(hint.path, older ? merged(older, hint) : hint);
  }
  return all;
}

/**
 * Returns the hints with which to try again the paths that a save has left out. They keep who has
 * changed those, or the next person to touch one would get the blame for it all.
 */
export function hintsToKeep(batch: Batch, leftOut: readonly Path[], hasNames: boolean): Hint[] {
  const known = byPath(batch.hints);
  const tops = leftOut.map((path): Hint => {
    const moved = ancestorsOf(path).flatMap((above) => known.get(above)?.movers ?? []);
    const isUnseen = hasNames && !known.has(path) && moved.length === 0;
    const actors = union(moved, isUnseen ? [UNKNOWN] : []);
    return { path, isDeep: true, actors, movers: actors };
  });
  const isLeftOut = withinAny(leftOut);
  return [...byPath([...tops, ...batch.hints.filter(({ path }) => isLeftOut(path))]).values()];
}
