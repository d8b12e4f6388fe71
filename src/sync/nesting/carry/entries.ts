/** Carries entries, with their marks and stamps, from one working copy's list to another's. */
import { entryChanges } from "../../../model/change.ts";
import {
  blankEntry,
  currentProperties,
  type Entry,
  type EntryEdits,
  isCopied,
  isRegistered,
  NO_URL,
  withPending,
} from "../../../model/entry.ts";
import { absolute, below, isWithin, join, parentOf, type Path } from "../../../model/path.ts";
import { userPropertiesAndCommand } from "../../../model/properties.ts";
import type { LockedWorkingCopy } from "../../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";

/** A directory that passes from one working copy to another. */
export interface Move {
  readonly from: LockedWorkingCopy;
  readonly fromTop: Path;
  readonly to: LockedWorkingCopy;
  readonly toTop: Path;
  /** The number of the URL in `to`, and its path from the root of the repository. */
  readonly url: number;
  readonly place: Path;
  /** The revision that has copied the directory there. */
  readonly revision: number;
}

export const movedPath = ({ fromTop, toTop }: Move, path: Path): Path =>
  join(toTop, below(path, fromTop));

/** Whether a copy can come from the new revision: its source moves too, and has not changed. */
function keepsSource({ from: { entries }, fromTop }: Move, top: Path, source: Path): boolean {
  if (source === fromTop || !isWithin(source, fromTop)) return false;
  const stored = entries.walk(source).filter(([, { origin }]) => origin === "repository");
  const copied = entries
    .walk(top)
    .filter(([path, { origin }]) => path === top || origin === "copied");
  const isSame = ([path, entry]: [Path, Entry]): boolean =>
    entryChanges(entry, entries.get(join(top, below(path, source)))) === 0;
  return stored.length === copied.length && stored.every(isSame);
}

/** What is left of a copy without its source: an addition with the same properties. */
function asAddition({ tree }: WorkingCopy, path: Path, entry: Entry): Entry | undefined {
  const stat = tree.stat(path);
  const kind = isRegistered(entry) ? "file" : stat?.kind;
  if (!kind || entry.unversioned) return undefined;
  return withPending(
    { ...blankEntry(kind, stat), origin: "added", absent: isRegistered(entry) },
    userPropertiesAndCommand(currentProperties(entry)),
  );
}

export function movedEntries(move: Move): Map<Path, Entry> {
  const { from, fromTop, url, revision } = move;
  const moved = new Map<Path, Entry>();
  const sourceless = new Set<Path>();
  for (const [path, old] of from.entries.walk(fromTop)) {
    const { copyFrom, origin } = old;
    if (path !== fromTop && moved.get(movedPath(move, parentOf(path)))?.kind !== "directory")
      continue;
    let entry: Entry | undefined = {
      ...old,
      url: old.url === NO_URL && path !== fromTop ? NO_URL : url,
      revision: origin === "added" ? 0 : revision,
    };
    if (copyFrom && keepsSource(move, path, copyFrom.path))
      entry = { ...entry, copyFrom: { url, path: movedPath(move, copyFrom.path), revision } };
    else if (copyFrom || (origin === "copied" && sourceless.has(parentOf(path)))) {
      sourceless.add(path);
      entry = asAddition(from, path, old);
    }
    if (copyFrom && sourceless.has(path))
      from.context.report({
        type: "notice",
        message: `${absolute(from.location.root, path)} will be committed as a new entry: the source of that copy does not move with it`,
      });
    if (entry) moved.set(movedPath(move, path), entry);
  }
  return moved;
}

/** Edits that take all marks off a directory, whose changes another working copy commits now. */
export function withoutMarks({ entries }: WorkingCopy, top: Path): EntryEdits {
  const edits: EntryEdits = new Map();
  for (const [path, entry] of entries.walk(top)) {
    const { origin, pendingProperties, unversioned, conflict } = entry;
    if (origin === "added" || isCopied(entry)) edits.set(path, null);
    else if (pendingProperties || unversioned || conflict)
      edits.set(path, {
        ...withPending(entry, new Map()),
        unversioned: false,
        conflict: undefined,
      });
  }
  return edits;
}
