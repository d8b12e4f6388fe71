/** Marks that have the next commit add an entry, or take it out of the repository. */
import { Change } from "../model/change.ts";
import { blankEntry, NO_URL, type EntryEdits } from "../model/entry.ts";
import { FsvsError } from "../model/errors.ts";
import { entryEvent } from "../model/events.ts";
import { dotted, ROOT, type Path } from "../model/path.ts";
import { dropEditsBelowRemovals, editedEntry, markAdded, reportLostGuards } from "./entry-edits.ts";
import type { LockedWorkingCopy } from "./locked-working-copy.ts";

/** A versioned entry only loses its mark to be unversioned. */
export function add(wc: LockedWorkingCopy, paths: readonly Path[], url: number | undefined): void {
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
    return entryEvent(path, entry, Change.added);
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
    if (isOnlyMarked) reportLostGuards(wc, path);
    edits.set(path, isOnlyMarked ? null : { ...entry, unversioned: true });
    return entryEvent(path, entry, Change.unversioned);
  });
  dropEditsBelowRemovals(edits);
  wc.save(edits);
  events.forEach(wc.context.report);
}
