/** Marks that have the next commit add an entry, or take it out of the repository. */
import { isWorkingCopy } from "../../config/location.ts";
import type { ChangeSet } from "../../model/change-set.ts";
import { Change } from "../../model/change.ts";
import { blankEntry, type Entry, type EntryEdits, NO_URL } from "../../model/entry.ts";
import { FsvsError, unless } from "../../model/errors.ts";
import { entryEvent } from "../../model/events.ts";
import { absolute, dotted, type Path, ROOT } from "../../model/path.ts";
import { innerCopiesOf, withInnerCopies } from "../../working-copy/boundary/inner.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { dropEditsBelowRemovals, editedEntry, markAdded } from "./entry-edits.ts";

/** The bit that shows a marked entry as missing. */
const missing = (wc: WorkingCopy, path: Path, entry: Entry): ChangeSet =>
  entry.absent ||
  unless(["EACCES", "ENOTCONN", "ESTALE"], () => wc.tree.stat(path) ?? null) !== null
    ? 0
    : Change.deleted;

/** Lets directories back in that were left out as working copies, and are none any more. */
function takeBackInnerCopies(wc: LockedWorkingCopy, paths: readonly Path[]): void {
  const inner = new Map(innerCopiesOf(wc.entries.root));
  const ended = paths.filter(
    (path) =>
      !isWorkingCopy(wc.context.areas, absolute(wc.location.root, path)) && inner.delete(path),
  );
  if (ended.length > 0) wc.preview(new Map([[ROOT, withInnerCopies(wc.entries.root, inner)]]));
}

/** A versioned entry only loses its mark to be unversioned. */
export function add(wc: LockedWorkingCopy, paths: readonly Path[], url: number | undefined): void {
  takeBackInnerCopies(wc, paths);
  const edits: EntryEdits = new Map();
  const events = paths.map((path) => {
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
    return entryEvent(path, entry, Change.added | missing(wc, path, entry));
  });
  wc.save(edits);
  events.forEach(wc.context.report);
}

export function unversion(wc: LockedWorkingCopy, paths: readonly Path[]): void {
  const edits: EntryEdits = new Map();
  const events = paths.map((path) => {
    if (path === ROOT) throw new FsvsError("the root of a working copy cannot be unversioned");
    const stat = wc.entries.get(path) ? undefined : wc.tree.stat(path);
    if (stat?.kind) return entryEvent(path, blankEntry(stat.kind, stat), Change.unversioned);
    const entry = wc.entry(path);
    const isOnlyMarked = entry.origin === "added" || entry.origin === "copy";

    edits.set(path, isOnlyMarked ? null : { ...entry, unversioned: true });
    return entryEvent(path, entry, Change.unversioned | missing(wc, path, entry));
  });
  dropEditsBelowRemovals(edits);
  wc.save(edits);
  events.forEach(wc.context.report);
}
