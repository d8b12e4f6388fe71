/** Marks that tell the next commit where an entry was copied from. */
import {
  baseOf,
  isRegistered,
  NO_URL,
  type Entry,
  type EntryEdits,
  type Source,
} from "../model/entry.ts";
import { FsvsError } from "../model/errors.ts";
import { below, dotted, isWithin, join, ROOT, type Path } from "../model/path.ts";
import type { RevisionSpec } from "../model/revision.ts";
import { withSizes } from "../repo/remote-entries.ts";
import { Flag } from "../waa/record.ts";
import {
  dropEditsBelowRemovals,
  editedEntry,
  markParentsAdded,
  reportLostGuards,
} from "./entry-edits.ts";
import { Layers } from "./layers.ts";
import type { LockedWorkingCopy } from "./locked-working-copy.ts";
import { readSnapshot } from "./snapshot.ts";
import type { WorkingCopy } from "./working-copy.ts";

export interface CopyRequest {
  readonly from: Path;
  readonly to: Path;
  /** By default, the source's base. */
  readonly revision?: RevisionSpec | undefined;
  /** By default, the one that holds the source. */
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

/** What the repository has at the source. The entry list knows, unless its revisions are mixed. */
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
      // A pipe that was only just set on the source is meant for its content, wherever that goes.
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
}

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
    reportLostGuards(wc, path);
    edits.set(path, null);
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
