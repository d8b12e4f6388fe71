/** Undoes local changes, back to the base. */
import { Change, type LocalChange } from "../../model/change.ts";
import { isNeverSeen } from "../../model/entry.ts";
import { changeEvent, entryEvent, type EntryEvent, skipped } from "../../model/events.ts";
import {
  inScopes,
  inTreeOrder,
  join,
  parentOf,
  type Path,
  ROOT,
  type Scope,
} from "../../model/path.ts";
import { linkTokenOf, otherNames } from "../../scan/hardlinks.ts";
import { ScanOption } from "../../sys/filesystem/threads/scanner.ts";
import { userId } from "../../sys/process/process.ts";
import { Flag } from "../../waa/list/record.ts";
import { reportLeftAlone } from "../../working-copy/boundary/boundary.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { dropEditsBelowRemovals } from "../marks/entry-edits.ts";
import { removeSideFiles } from "../marks/resolve.ts";
import { applyPlan, resetDirectoryTimes } from "../plan/bookkeeping.ts";
import { completeTakeover } from "../takeover.ts";
import { RestorePlanner } from "./restore-planner.ts";
import {
  applyAndReport,
  baseTarget,
  narrowBoundary,
  reportDeeperPaths,
  type RevertRequest,
} from "./revert-request.ts";

const NOT_REVERTED = Change.children | Change.copied | Change.properties;

/**
 * Returns the changes in the scopes, the other names of changed hard links, and the entries that
 * could not be created earlier.
 */
function changesToRevert(
  wc: WorkingCopy,
  { scopes, checks, filter }: RevertRequest,
): LocalChange[] {
  const options = checks | ScanOption.hashSuspects;
  const scan = wc.scan({ scopes, options, filter });
  for (const failure of scan.failures)
    if (wc.entries.get(failure.path)) wc.context.report(skipped(failure));
  reportLeftAlone(wc.context, wc.boundary.exclusionsOf(scan.outside));
  const found = scan.changes.filter(({ entry, changes }) => entry && changes & filter);
  const linked = found.filter(
    ({ entry, changes }) => linkTokenOf(entry) !== undefined && changes & ~NOT_REVERTED,
  );
  const tokens = new Set(linked.map(({ entry }) => linkTokenOf(entry)));
  const otherLinks = otherNames(wc.tree, wc.entries, linked).filter(({ entry }) =>
    tokens.has(linkTokenOf(entry)),
  );
  const absent = wc.entries
    .withFlag(Flag.absent)
    .filter(
      ([path]) => inScopes(path, scopes) && !wc.boundary.excludes(path) && !wc.tree.stat(path),
    );
  const all = [
    ...(otherLinks.length > 0
      ? wc.scan({ scopes: otherLinks.map(({ path }) => ({ path, depth: 0 })), options }).changes
      : []),
    ...absent.map(([path, entry]) => ({ path, entry, stat: undefined, changes: Change.deleted })),
    ...found,
  ];
  return inTreeOrder(
    new Map(all.map((change) => [change.path, change])).values(),
    ({ path }) => path,
  );
}

/** Names what a revert with -R would have covered too. */
function reportDeeper(
  wc: WorkingCopy,
  { scopes, checks, filter, mentionsDeeper }: RevertRequest,
): void {
  const deep = scopes
    .filter(({ path }) => wc.entries.get(path)?.kind === "directory")
    .map(({ path }) => ({ path, depth: Infinity }));
  if (!mentionsDeeper || deep.length === 0) return;
  const isLeft = ({ path, entry, stat, changes }: LocalChange): boolean => {
    const ignored = NOT_REVERTED | (stat?.kind === "directory" ? Change.mtime | Change.maybe : 0);
    return entry !== undefined && (changes & filter & ~ignored) !== 0 && !inScopes(path, scopes);
  };
  const { changes } = wc.scan({ scopes: deep, options: checks | ScanOption.hashSuspects, filter });
  reportDeeperPaths(
    wc,
    changes.filter(isLeft).map(({ path }) => path),
  );
}

/** Whether a path's add mark can be dropped without losing an entry below it that must stay. */
const canUnmark = (wc: WorkingCopy, path: Path, scopes: readonly Scope[]): boolean =>
  wc.entries
    .walk(path)
    .every(([inner, { origin }]) => origin === "added" && inScopes(inner, scopes));

/** Restores the mode of entries that we own but cannot read, so that they can be compared. */
function restoreAccess(wc: LockedWorkingCopy, { scopes, filter }: RevertRequest): EntryEvent[] {
  if (userId() === 0 || !(filter & Change.mode)) return [];
  const planner = new RestorePlanner(wc, (path) => baseTarget(wc, path, wc.entry(path)));
  const events = wc
    .scan({ scopes, options: 0 })
    .changes.flatMap(({ path, entry, stat, changes }) => {
      const needed = stat?.kind === "directory" ? 0o500 : 0o400;
      const isClosed =
        stat?.uid === userId() && stat.kind === entry?.kind && (stat.mode & needed) !== needed;
      const found = isClosed && changes & Change.mode && planner.plan.observe(path);
      if (!found || !entry) return [];
      planner.plan.adjust(path, found, { mode: entry.metadata.mode });
      return [entryEvent(path, entry, Change.mode)];
    });
  if (events.length > 0) applyPlan(wc, "revert", planner.plan, planner.edits);
  return events;
}

/**
 * Reverts the scopes to their base. Pending properties stay, because dropping a pipe would let the
 * next commit send a secret.
 */
export function revert(wc: LockedWorkingCopy, request: RevertRequest): void {
  if (!request.dryRun) completeTakeover(wc);
  narrowBoundary(wc, request.scopes, Infinity);
  if (wc.entries.size === 1 && !wc.url(wc.entries.root.url)) {
    const message = 'nothing is versioned yet; if the WAA was lost, run "fsvs sync-repos" first';
    wc.context.report({ type: "notice", message });
  }
  const opened = request.dryRun ? [] : restoreAccess(wc, request);
  const planner = new RestorePlanner(wc, (path) => baseTarget(wc, path, wc.entry(path)));
  const events: EntryEvent[] = [];
  let revision: number | undefined;
  for (const { path, entry, changes } of changesToRevert(wc, request)) {
    // Until the first commit, the root has no base to go back to.
    if (!entry || (path === ROOT && isNeverSeen(entry) && !wc.url(entry.url))) continue;
    const marks = changes & (Change.added | Change.unversioned | Change.conflict);
    if (entry.origin === "added") {
      if (!canUnmark(wc, path, request.scopes)) continue;
      planner.edits.set(path, null);
    } else if (marks) {
      planner.edits.set(path, { ...entry, unversioned: false, conflict: undefined });
    }
    removeSideFiles(wc, planner.plan, path, entry);
    const differs = entry.origin !== "added" && changes & ~(NOT_REVERTED | marks);
    const relink = (changes & Change.hardlink) !== 0;
    const restored = differs ? planner.restore(path, baseTarget(wc, path, entry, relink)) : 0;
    if (restored) revision ??= entry.revision;
    if (restored || marks || planner.plan.writes.has(path))
      events.push(entryEvent(path, entry, changes & ~Change.conflict));
  }
  resetDirectoryTimes(wc, planner.plan, planner.edits);
  dropEditsBelowRemovals(planner.edits);
  if (revision !== undefined) wc.context.report({ type: "reverting", revision });
  const byPath = new Map(
    [
      ...opened,
      ...withoutUnrevertedChildren(wc, events),
      ...namedNewEntries(wc, request.scopes),
    ].map((event) => [event.path, event]),
  );
  applyAndReport(wc, planner, [...byPath.values()], request.dryRun);
  reportDeeper(wc, request);
}

/** New entries stay as they are. As in FSVS 1.2, one that is named is still listed. */
const namedNewEntries = (wc: WorkingCopy, scopes: readonly Scope[]): EntryEvent[] =>
  scopes.flatMap(({ path }) => {
    const stat =
      wc.entries.get(path) || wc.boundary.excludes(path) ? undefined : wc.tree.stat(path);
    return stat?.kind ? [changeEvent({ path, entry: undefined, stat, changes: Change.new })] : [];
  });

/**
 * Shows a directory that only holds new entries with "?" instead of "C", since
 * a revert leaves those.
 */
function withoutUnrevertedChildren(wc: WorkingCopy, events: readonly EntryEvent[]): EntryEvent[] {
  const regained = new Set(
    events.filter(({ changes }) => changes & Change.deleted).map(({ path }) => parentOf(path)),
  );
  const lostNone = (path: Path): boolean =>
    wc.entries.childNames(path).every((name) => wc.tree.stat(join(path, name)));
  return events.map((event) =>
    event.changes & Change.children && !regained.has(event.path) && lostNone(event.path)
      ? { ...event, changes: (event.changes & ~Change.children) | Change.maybe }
      : event,
  );
}
