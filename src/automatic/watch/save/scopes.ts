/** Turns hints into the parts of a tree that a save scans. */
import { unless } from "../../../model/errors.ts";
import {
  ancestorsOf,
  isWithin,
  parentOf,
  type Path,
  ROOT,
  type Scope,
  WHOLE_TREE,
  withinAny,
} from "../../../model/path.ts";
import { isIgnored } from "../../../scan/new-entries.ts";
import { Flag } from "../../../waa/list/record.ts";
import { findInnerCopies } from "../../../working-copy/boundary/inner.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { Batch, Hint } from "../hints.ts";

/** With more than this, one scan of everything is quicker. */
const MOST_SCOPES = 1000;

/** Whether a directory is in the repository and on disk, so that a part of it can be saved. */
function isSettled(wc: WorkingCopy, path: Path): boolean {
  const entry = wc.entries.get(path);
  return (
    entry?.kind === "directory" &&
    entry.origin === "repository" &&
    !entry.unversioned &&
    wc.tree.find(path) !== undefined
  );
}

/** A path that a commit is given overrules the patterns, so they have to be applied here. */
const isWanted = (wc: WorkingCopy, path: Path): boolean =>
  !wc.boundary.excludes(path) &&
  (wc.entries.get(path) !== undefined ||
    (wc.tree.stat(path) !== undefined && !isIgnored(wc.tree, wc.entries, wc.rules(), path)));

function narrowScopes(wc: WorkingCopy, top: Path, hints: readonly Hint[]): Scope[] {
  // A save notices a new working copy inside this one only if a scope includes its root.
  const inner = findInnerCopies(wc, WHOLE_TREE);
  const deep = new Set<Path>();
  const flat = new Set<Path>();
  for (const hint of hints) {
    const path =
      ancestorsOf(hint.path).find((above) => inner.has(above) || !isSettled(wc, above)) ??
      hint.path;
    if (!isWithin(path, top)) return [{ path: top, depth: Infinity }];
    const isFlat = path === hint.path && !hint.isDeep && isSettled(wc, path);
    if (isWanted(wc, path)) (isFlat ? flat : deep).add(path);
    // The time of the directory has changed if the entry came or went.
    if (path !== top && !wc.boundary.excludes(parentOf(path))) flat.add(parentOf(path));
  }
  // As in any save, the metadata that earlier ones have put off goes with this revision.
  for (const [path] of wc.entries.withFlag(Flag.unsent))
    if (isWithin(path, top) && isSettled(wc, parentOf(path)) && wc.tree.stat(path)) flat.add(path);
  const isCovered = withinAny(deep);
  return [
    ...[...deep]
      .filter((path) => path === ROOT || !isCovered(parentOf(path)))
      .map((path) => ({ path, depth: Infinity })),
    ...[...flat].filter((path) => !isCovered(path)).map((path) => ({ path, depth: 0 })),
  ];
}

/** `top` is the directory that is watched. */
export function scopesFor(wc: WorkingCopy, top: Path, batch: Batch): Scope[] {
  // With several URLs, naming a file means more than scanning it: it moves to the target's layer.
  const canNarrow =
    !batch.scansEverything && batch.hints.length <= MOST_SCOPES && wc.urls.length === 1;
  const narrow = canNarrow
    ? unless(["EACCES"], () => narrowScopes(wc, top, batch.hints))
    : undefined;
  return narrow && narrow.length <= MOST_SCOPES ? narrow : [{ path: top, depth: Infinity }];
}
