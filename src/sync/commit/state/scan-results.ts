// Stores what a commit's scan has learned about the entries that it does not send.
import { Change, metadataChanges } from "../../../model/change.ts";
import { type Entry, type EntryEdits, isNeverSeen, stampOf } from "../../../model/entry.ts";
import { metadataOf } from "../../../model/metadata.ts";
import type { Path } from "../../../model/path.ts";
import { refreshedEntries, unlistedIn } from "../../../scan/refresh.ts";
import { type Additions, mapAdditions } from "../../../waa/list/additions.ts";
import type { LockedWorkingCopy } from "../../../working-copy/locked-working-copy.ts";
import { dropEditsBelowRemovals } from "../../marks/entry-edits.ts";
import type { CommitPlan } from "../planner.ts";
import type { Selection } from "../select/selection.ts";

/** For each directory, how many of its spilled entries were committed. */
export type SpilledCounts = ReadonlyMap<Path, number>;

/** Returns a function that records in a committed directory whether it holds anything else. */
function listingRecorder(
  committed: EntryEdits,
  { scan }: Selection,
  spilledSent: SpilledCounts,
): (path: Path, entry: Entry) => Entry {
  const isKnown = (path: Path): boolean => Boolean(committed.get(path));
  return (path, entry) =>
    entry.kind === "directory"
      ? { ...entry, unlisted: unlistedIn(scan.listings.get(path), isKnown, spilledSent.get(path)) }
      : entry;
}

/** Adds what the scan has learned about everything else to the edits of the commit. */
export function withScanResults(
  committed: EntryEdits,
  plan: CommitPlan,
  selection: Selection,
  spilledSent: SpilledCounts = new Map(),
): EntryEdits {
  const { scan } = selection;
  const isKnown = (path: Path): boolean => Boolean(committed.get(path));
  const edits: EntryEdits = new Map([
    ...refreshedEntries(scan, isKnown),
    ...plan.localEdits,
    ...committed,
  ]);
  const withListing = listingRecorder(committed, selection, spilledSent);
  for (const [path, entry] of committed) if (entry) edits.set(path, withListing(path, entry));
  dropEditsBelowRemovals(edits);
  return edits;
}

/** The same for the entries that were spilled. */
export const additionsWithScanResults = (
  additions: Additions,
  committed: EntryEdits,
  selection: Selection,
  spilledSent: SpilledCounts,
): Additions => mapAdditions(additions, listingRecorder(committed, selection, spilledSent));

/** Stores what the scan has learned, for a run that makes no revision. */
export function saveScan(
  wc: LockedWorkingCopy,
  plan: CommitPlan,
  selection: Selection,
  patterns: string,
): void {
  const edits = withScanResults(new Map(), plan, selection);
  const { listings, startedAt } = selection.scan;
  // A directory's time is not worth a revision. Record it as the base, and send it
  // with the next commit.
  for (const { action, change } of plan.items) {
    const { path, entry, stat } = change;
    if (action !== "change" || !entry || !stat || metadataChanges(entry.metadata, stat) === 0)
      continue;
    edits.set(path, {
      ...(edits.get(path) ?? entry),
      ...(listings.has(path) && !isNeverSeen(entry) ? { stamp: stampOf(stat, startedAt) } : {}),
      metadata: metadataOf(stat),
      unsent: (entry.unsent ?? 0) | Change.mtime,
    });
  }
  if (edits.size > 0 || patterns !== wc.state.patterns || wc.hasUnsavedFindings)
    wc.save(edits, { patterns });
}
