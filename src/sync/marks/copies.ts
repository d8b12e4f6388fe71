/** Marks that tell the next commit where an entry was copied from. */
import { entryChanges } from "../../model/change.ts";
import {
  baseOf,
  blankEntry,
  currentProperties,
  type Entry,
  type EntryEdits,
  isRegistered,
  NO_URL,
  type Source,
  withPending,
} from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { ancestorsOf, below, dotted, isWithin, join, type Path, ROOT } from "../../model/path.ts";
import { type Properties, userProperties } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { withSizes } from "../../repo/incoming/remote-entries.ts";
import { Flag } from "../../waa/list/record.ts";
import { dropEditsBelowRemovals, editedEntry, markParentsAdded } from "./entry-edits.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import { Layers } from "../../working-copy/layers/layers.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { readSnapshot } from "../snapshot/snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

export interface CopyRequest {
  readonly from: Path;
  readonly to: Path;
  /** The default is the source's base revision. */
  readonly revision?: RevisionSpec | undefined;
  /** The default is the URL that holds the source. */
  readonly url?: number | undefined;
}

function findSource(wc: WorkingCopy, { from, revision, url }: CopyRequest): Source {
  const entry = wc.entries.get(from);
  const base = entry && wc.sourceOf(from, entry);
  if (base && revision === undefined && (url ?? base.url) === base.url) return base;
  if (!base && revision === undefined && url === undefined) {
    throw new FsvsError(
      `cannot copy ${dotted(from)}: it is not in the repository`,
      "commit it first, or name a revision with -r",
    );
  }
  const id = url ?? base?.url ?? wc.requireUrls()[0].id;
  return {
    url: id,
    path: base?.path ?? from,
    revision: wc.remotes.repository(id).resolve(revision ?? "HEAD"),
  };
}

/**
 * Returns the source's entries: from the entry list if it has them all at that revision, and
 * otherwise from the repository.
 */
function sourceEntries(wc: WorkingCopy, source: Source): ReadonlyMap<Path, Entry> {
  const url = wc.url(source.url);
  const state = url && wc.urlState(url);
  const mixed = [...(state?.exceptions.keys() ?? []), ...(state?.aheadDirectories ?? [])].some(
    (path) => isWithin(path, source.path) || isWithin(source.path, path),
  );
  const listed =
    state?.base === source.revision && !mixed
      ? new Layers(wc.state, wc.urls).within(source.url, [source.path])
      : undefined;
  if (listed?.has(source.path)) return listed;
  const { entries } = readSnapshot(wc, source.url, source.revision, [source.path]);
  return withSizes(wc.remotes.repository(source.url), entries, source.path, source.revision);
}

function markCopy(wc: WorkingCopy, edits: EntryEdits, request: CopyRequest): void {
  const { from, to } = request;
  if (editedEntry(wc, edits, to))
    throw new FsvsError(`cannot copy to ${dotted(to)}: it is already versioned or marked`);
  if (from === ROOT) throw new FsvsError("the root of a working copy cannot be copied");
  const source = findSource(wc, request);
  const entries = sourceEntries(wc, source);
  markParentsAdded(wc, edits, to);
  for (const [path, entry] of entries) {
    const inner = below(path, source.path);
    edits.set(join(to, inner), {
      ...baseOf(entry),
      url: NO_URL,
      origin: inner === ROOT ? "copy" : "copied",
      copyFrom: inner === ROOT ? source : undefined,
      // Keep the source's uncommitted properties: a pipe that was just set must
      // protect the copy too.
      pendingProperties: wc.entries.get(join(from, inner))?.pendingProperties,
      absent: isRegistered(entry),
    });
  }
}

/** Either all the marks are set, or none. */
export function markCopies(wc: LockedWorkingCopy, requests: readonly CopyRequest[]): void {
  const edits: EntryEdits = new Map();
  for (const request of requests) markCopy(wc, edits, request);
  wc.save(edits);
  for (const { to } of requests) {
    if (wc.tree.stat(to)) continue;
    const message =
      `${dotted(to)} is marked as a copy, but does not exist: fsvs copies and moves nothing on disk, ` +
      `so do that yourself, or undo the mark with ${commandFor(wc.location, "uncopy", to)}`;
    wc.context.report({ type: "notice", message });
  }
}

/**
 * Removes a copy from the list. An entry for which `keeps` returns properties stays, as an addition
 * with those properties.
 */
function dropCopy(
  wc: WorkingCopy,
  edits: EntryEdits,
  top: Path,
  keeps: (entry: Entry) => Properties | undefined,
): void {
  const inside = wc.entries.walk(top);
  const kept: EntryEdits = new Map();
  for (const [path, entry] of inside) {
    const properties = keeps(entry);
    const stat = wc.tree.stat(path);
    if (!properties || !stat?.kind) continue;
    for (const parent of ancestorsOf(path).filter(
      (above) => isWithin(above, top) && !kept.has(above),
    ))
      kept.set(parent, { ...blankEntry("directory", wc.tree.stat(parent)), origin: "added" });
    const url = entry.origin === "added" ? entry.url : NO_URL;
    kept.set(
      path,
      withPending({ ...blankEntry(stat.kind, stat), origin: "added", url }, properties),
    );
  }
  for (const [path] of inside) edits.set(path, kept.get(path) ?? null);
}

/**
 * Finds a later revision with the same source, for a copy whose revision was dropped by a prune.
 */
function laterSource(wc: WorkingCopy, top: Path, source: Source): Source | undefined {
  const entry = wc.entries.get(source.path);
  const base = entry?.origin === "repository" ? wc.sourceOf(source.path, entry) : undefined;
  if (base?.url !== source.url || !wc.remotes.repository(base.url).stat(base.path, base.revision))
    return undefined;
  const copied = wc.entries
    .walk(top)
    .filter(([path, { origin }]) => path === top || origin === "copied");
  const later = sourceEntries(wc, base);
  const isSame = ([path, copy]: [Path, Entry]): boolean =>
    entryChanges(copy, later.get(join(base.path, below(path, top)))) === 0;
  return copied.length === later.size && copied.every(isSame) ? base : undefined;
}

/** Repairs the copy marks whose source has left the repository, so that they can be committed. */
export function repairCopies(wc: LockedWorkingCopy): void {
  for (const [top, source] of listCopies(wc)) {
    const entry = wc.entries.get(top);
    if (
      entry?.origin !== "copy" ||
      !wc.url(source.url) ||
      wc.remotes.repository(source.url).stat(source.path, source.revision)
    )
      continue;
    const edits: EntryEdits = new Map();
    const copyFrom = laterSource(wc, top, source);
    if (copyFrom) edits.set(top, { ...entry, copyFrom });
    else {
      dropCopy(wc, edits, top, (inner) => userProperties(currentProperties(inner)));
      const message = `${dotted(top)} is committed as a new entry: the repository no longer has its source`;
      wc.context.report({ type: "notice", message });
    }
    wc.save(edits);
  }
}

/** Entries that were added inside a copy stay added, with their properties, when it is uncopied. */
const ownMarks = (entry: Entry): Properties | undefined =>
  entry.origin === "added" ? currentProperties(entry) : undefined;

export function uncopy(wc: LockedWorkingCopy, paths: readonly Path[]): void {
  const edits: EntryEdits = new Map();
  for (const path of paths) {
    const { origin } = wc.entry(path);
    if (origin === "copied")
      throw new FsvsError(
        `${dotted(path)} lies inside a copy`,
        "only the top of a copy can be uncopied",
      );
    if (origin !== "copy") throw new FsvsError(`${dotted(path)} is not marked as a copy`);
    dropCopy(wc, edits, path, ownMarks);
  }
  dropEditsBelowRemovals(edits);
  wc.save(edits);
}

/** The source of each copy, by its destination. */
export function listCopies(wc: WorkingCopy): [Path, Source][] {
  return wc.entries
    .withFlag(Flag.pending)
    .flatMap(([path, { copyFrom }]): [Path, Source][] => (copyFrom ? [[path, copyFrom]] : []));
}
