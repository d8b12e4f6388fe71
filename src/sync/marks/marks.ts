/** Marks that have the next commit add an entry, or take it out of the repository. */
import { isWorkingCopy } from "../../config/location.ts";
import type { ChangeSet } from "../../model/change-set.ts";
import { Change } from "../../model/change.ts";
import { blankEntry, type Entry, type EntryEdits, isCopied, NO_URL } from "../../model/entry.ts";
import { FsvsError, unless } from "../../model/errors.ts";
import { changeEvent, entryEvent, type EntryEvent } from "../../model/events.ts";
import { absolute, dotted, type Path, ROOT } from "../../model/path.ts";
import { innerCopiesOf, withInnerCopies } from "../../working-copy/boundary/inner.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { dropEditsBelowRemovals, editedEntry, markAdded } from "./entry-edits.ts";

/** The status line of a marked entry, with the kind and size that it has on disk now. */
function markEvent(wc: WorkingCopy, path: Path, entry: Entry, mark: ChangeSet): EntryEvent {
  // Null if nothing is there, and undefined if we cannot tell.
  const stat = unless(["EACCES", "ENOTCONN", "ESTALE"], () => wc.tree.stat(path) ?? null);
  const isReplaced = stat?.kind !== undefined && stat.kind !== entry.kind;
  const isMissing = stat === null ? !entry.absent : isReplaced && mark === Change.unversioned;
  const changes = mark | (isMissing ? Change.deleted : 0);
  return changeEvent({ path, entry, stat: stat ?? undefined, changes });
}

/** Stops leaving out those of the paths that were inner working copies and no longer are. */
function takeBackInnerCopies(wc: LockedWorkingCopy, paths: readonly Path[]): void {
  const inner = new Map(innerCopiesOf(wc.entries.root));
  const ended = paths.filter(
    (path) =>
      !isWorkingCopy(wc.context.areas, absolute(wc.location.root, path)) && inner.delete(path),
  );
  if (ended.length > 0) wc.preview(new Map([[ROOT, withInnerCopies(wc.entries.root, inner)]]));
}

/** Marks new entries to be added. For a versioned one, it only takes back an `unversion`. */
export function add(wc: LockedWorkingCopy, paths: readonly Path[], url: number | undefined): void {
  takeBackInnerCopies(wc, paths);
  const edits: EntryEdits = new Map();
  const events = [...new Set(paths)].map((path) => {
    const known = editedEntry(wc, edits, path);
    if (!known) return entryEvent(path, markAdded(wc, edits, path, { url }), Change.new);
    const isInOtherUrl = known.origin === "repository" && known.url !== NO_URL && known.url !== url;
    if (url !== undefined && isInOtherUrl) {
      throw new FsvsError(
        `cannot pin ${dotted(path)}: it is already versioned in another URL`,
        "change it, and commit it with -o commit_to=NAME",
      );
    }
    const entry = {
      ...known,
      unversioned: false,
      url: known.origin === "added" ? (url ?? known.url) : known.url,
    };
    edits.set(path, entry);
    return markEvent(wc, path, entry, Change.added | (isCopied(entry) ? Change.copied : 0));
  });
  wc.save(edits);
  events.forEach(wc.context.report);
}

export function unversion(wc: LockedWorkingCopy, paths: readonly Path[]): void {
  const edits: EntryEdits = new Map();
  const events = [...new Set(paths)].map((path) => {
    if (path === ROOT) throw new FsvsError("the root of a working copy cannot be unversioned");
    const stat = wc.entries.get(path) ? undefined : wc.tree.stat(path);
    if (stat?.kind) return entryEvent(path, blankEntry(stat.kind, stat), Change.unversioned);
    const entry = wc.entry(path);
    const isOnlyMarked = entry.origin === "added" || entry.origin === "copy";

    edits.set(path, isOnlyMarked ? null : { ...entry, unversioned: true });
    return markEvent(wc, path, entry, Change.unversioned);
  });
  dropEditsBelowRemovals(edits);
  wc.save(edits);
  events.forEach(wc.context.report);
}
