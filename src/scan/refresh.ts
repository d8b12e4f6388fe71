/** Keeps what a scan has learned, so that the next one need not read the same things again. */
import { Change, marksOf } from "../model/change.ts";
import { stampOf, type Entry, type EntryEdits } from "../model/entry.ts";
import { metadataOf } from "../model/metadata.ts";
import { parentOf, type Path } from "../model/path.ts";
import type { EntryList } from "../waa/list/entry-list.ts";
import type { Listing } from "./new-entries.ts";
import type { ScanResult } from "./scan.ts";

/**
 * `isKnown` says whether a path that the scan found new has been versioned since, and
 * `spilledKnown` how many of the spilled ones have.
 */
export function unlistedIn(
  listing: Listing | undefined,
  isKnown: (path: Path) => boolean,
  spilledKnown = 0,
): Entry["unlisted"] {
  if (!listing?.newPaths.every(isKnown) || listing.spilled !== spilledKnown) return "new";
  return listing.ignores ? "ignored" : undefined;
}

/**
 * Returns edits that give unchanged entries their new stamps, and that record for each directory
 * that was read whether it holds new or ignored entries.
 */
export function refreshedEntries(
  result: ScanResult,
  isKnown: (path: Path) => boolean = () => false,
): EntryEdits {
  const edits: EntryEdits = new Map();
  for (const { path, entry, stat, changes } of result.changes) {
    if (!entry || stat?.kind !== entry.kind || entry.origin === "added") continue;
    const listing = result.listings.get(path);
    const unchanged = (changes & ~(marksOf(entry) | Change.children)) === 0;
    let fresh = listing ? { ...entry, unlisted: unlistedIn(listing, isKnown) } : entry;
    if (unchanged && (listing || entry.kind !== "directory")) {
      const stamp = stampOf(stat, result.startedAt);
      fresh = {
        ...fresh,
        stamp,
        metadata: metadataOf(stat),
        size: stat.size,
        wholeSeconds: false,
        absent: false,
      };
    }
    if (!sameRecord(entry, fresh)) edits.set(path, fresh);
  }
  return edits;
}

const sameRecord = (a: Entry, b: Entry): boolean =>
  a.unlisted === b.unlisted &&
  a.stamp.verified === b.stamp.verified &&
  a.stamp.ctime === b.stamp.ctime &&
  a.stamp.inode === b.stamp.inode &&
  a.wholeSeconds === b.wholeSeconds;

/** An entry that leaves the list may stay on disk, so its directory has to be read again. */
export function markParentsOfRemoved(entries: EntryList, edits: EntryEdits): void {
  for (const [path, edit] of [...edits]) {
    if (edit !== null) continue;
    const directory = parentOf(path);
    const parent = edits.has(directory) ? edits.get(directory) : entries.get(directory);
    if (parent?.kind === "directory" && parent.unlisted !== "new")
      edits.set(directory, { ...parent, unlisted: "new" });
  }
}
