/** Undoes local changes, back to the base or to the content of another revision. */
import type { ChangeSet } from "../../model/change-set.ts";
import { Change, type LocalChange } from "../../model/change.ts";
import { type Entry, isNeverSeen, lacksContent, UNKNOWN_SIZE } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { entryEvent, type EntryEvent, skipped } from "../../model/events.ts";
import {
  contentsFirst,
  dotted,
  inScopes,
  inTreeOrder,
  join,
  parentOf,
  type Path,
  ROOT,
  type Scope,
  withinAny,
} from "../../model/path.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { linkTokenOf, otherNames } from "../../scan/hardlinks.ts";
import { ScanOption, type ScanOptions } from "../../sys/filesystem/scanner.ts";
import { userId } from "../../sys/process/process.ts";
import { Flag } from "../../waa/list/record.ts";
import {
  reportLeftAlone,
  reportNamedOutside,
  settingsUnlessNamed,
} from "../../working-copy/boundary/boundary.ts";
import { mountedSince } from "../../working-copy/boundary/mounts.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { dropEditsBelowRemovals } from "../marks/entry-edits.ts";
import { removeSideFiles } from "../marks/resolve.ts";
import { applyPlan, resetDirectoryTimes } from "../plan/bookkeeping.ts";
import { isPipeSource } from "../plan/safekeeping.ts";
import { differingPaths, readOverlaidSnapshot } from "../snapshot/overlaid-snapshot.ts";
import { contentAt, reportHidden, type Snapshot } from "../snapshot/snapshot.ts";
import { completeTakeover } from "../takeover.ts";
import { RestorePlanner, type RestoreTarget } from "./restore-planner.ts";
import { wronglyLinked } from "./wrongly-linked.ts";

interface RevertRequest {
  readonly scopes: readonly Scope[];
  readonly checks: ScanOptions;
  readonly filter: ChangeSet;
  readonly dryRun: boolean;
  /** Say what lies deeper than the scopes reach, since the user has not chosen their depth. */
  readonly mentionsDeeper: boolean;
}

const NOT_REVERTED = Change.children | Change.copied | Change.properties;

function baseTarget(wc: WorkingCopy, path: Path, entry: Entry, relink = false): RestoreTarget {
  const content = () => {
    const source = wc.sourceOf(path, entry);
    if (source) return { source };
    throw new FsvsError(
      `cannot revert ${dotted(path)}: no repository has it`,
      'commit it, or run "fsvs sync-repos"',
    );
  };
  return { entry, content, isBase: true, relink };
}

/**
 * The changes in the scopes, with the other names of the same files, and the entries that could
 * not be created before.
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
  const mates = otherNames(wc.tree, wc.entries, linked).filter(({ entry }) =>
    tokens.has(linkTokenOf(entry)),
  );
  const absent = wc.entries
    .withFlag(Flag.absent)
    .filter(
      ([path]) => inScopes(path, scopes) && !wc.boundary.excludes(path) && !wc.tree.stat(path),
    );
  const all = [
    ...(mates.length > 0
      ? wc.scan({ scopes: mates.map(({ path }) => ({ path, depth: 0 })), options }).changes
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
  sayDeeper(
    wc,
    changes.filter(isLeft).map(({ path }) => path),
  );
}

function sayDeeper({ context }: WorkingCopy, [first, ...others]: readonly Path[]): void {
  if (first === undefined) return;
  const subject =
    others.length === 0 ? "lies deeper, and is" : `and ${others.length} more lie deeper, and are`;
  context.report({
    type: "notice",
    message: `${dotted(first)} ${subject} not reverted; -R covers all below a directory`,
  });
}

/** Says which of the named paths lie outside the boundary, and puts outside what `revision` must not change. */
function drawBoundary(wc: WorkingCopy, scopes: readonly Scope[], revision: number): void {
  const { boundary, context, location } = wc;
  const named = scopes.map(({ path }) => path);
  reportNamedOutside(context, boundary, named);
  boundary.narrow([
    ...settingsUnlessNamed(context, location.root, named),
    ...mountedSince(wc, revision, named),
  ]);
}

function finish(
  wc: LockedWorkingCopy,
  planner: RestorePlanner,
  events: readonly EntryEvent[],
  dryRun: boolean,
): void {
  const { plan, edits } = planner;
  if (!dryRun && (edits.size > 0 || !plan.isEmpty)) applyPlan(wc, "revert", plan, edits);
  for (const event of contentsFirst(events, ({ path }) => path)) {
    const written = event.size === UNKNOWN_SIZE && !dryRun ? wc.tree.stat(event.path) : undefined;
    wc.context.report({ ...event, size: written?.size ?? event.size });
  }
}

/** Whether the mark to add a path can go without taking any entry with it that is to stay. */
const canUnmark = (wc: WorkingCopy, path: Path, scopes: readonly Scope[]): boolean =>
  wc.entries
    .walk(path)
    .every(([inner, { origin }]) => origin === "added" && inScopes(inner, scopes));

/** Gives our own entries that we cannot read their mode back, so that they can be compared. */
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

/** Pending properties stay: dropping a pipe would let the next commit send a secret. */
export function revert(wc: LockedWorkingCopy, request: RevertRequest): void {
  if (!request.dryRun) completeTakeover(wc);
  drawBoundary(wc, request.scopes, Infinity);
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
  const byPath = new Map([...opened, ...asUndone(wc, events)].map((event) => [event.path, event]));
  finish(wc, planner, [...byPath.values()], request.dryRun);
  reportDeeper(wc, request);
}

/** A directory that only holds new entries gets a ? and no C, since those stay. */
function asUndone(wc: WorkingCopy, events: readonly EntryEvent[]): EntryEvent[] {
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

/** Plans to remove the versioned entries that the revision does not have. */
function removeLater(
  wc: WorkingCopy,
  planner: RestorePlanner,
  snapshot: Snapshot,
  scopes: readonly Scope[],
): EntryEvent[] {
  const isHidden = withinAny(snapshot.absent);
  const listed = new Map(scopes.flatMap(({ path, depth }) => wc.entries.walk(path, depth)));
  const removed = new Set<Path>();
  const events: EntryEvent[] = [];
  for (const [path, entry] of contentsFirst(listed, ([at]) => at)) {
    const isLater =
      path !== ROOT &&
      entry.origin === "repository" &&
      !entry.unversioned &&
      !entry.absent &&
      !snapshot.entries.has(path);
    if (!isLater || isHidden(path) || wc.boundary.excludes(path)) continue;
    const found = planner.plan.observe(path, entry);
    if (!found) continue;
    const names = found.stat.kind === "directory" ? wc.tree.directory(path).list() : [];
    if (!names.every(({ path: name }) => removed.has(join(path, name)))) continue;
    if (lacksContent(entry) || isPipeSource(entry, found))
      wc.context.report({
        type: "notice",
        message: `${dotted(path)} stays: the repository does not have its content`,
      });
    else if (planner.remove(path, found)) {
      removed.add(path);
      events.push(entryEvent(path, entry, Change.deleted));
    }
  }
  return events;
}

function planRevertTo(
  wc: WorkingCopy,
  { scopes, mentionsDeeper }: RevertRequest,
  revision: RevisionSpec,
): { planner: RestorePlanner; events: EntryEvent[] } {
  const snapshot = readOverlaidSnapshot(
    wc,
    revision,
    scopes.map(({ path }) => path),
    false,
    "restore",
  );
  drawBoundary(wc, scopes, snapshot.revision);
  const differing = differingPaths(
    wc,
    snapshot,
    scopes.map(({ path }) => path),
  );
  reportLeftAlone(
    wc.context,
    wc.boundary.exclusionsOf(differing.filter((path) => inScopes(path, scopes))),
  );
  if (mentionsDeeper)
    sayDeeper(
      wc,
      differing.filter((path) => !inScopes(path, scopes) && !wc.boundary.excludes(path)),
    );
  const misplaced = wronglyLinked(
    wc,
    [...snapshot.entries].filter(([path]) => inScopes(path, scopes) && !wc.boundary.excludes(path)),
  );
  const targetOf = (path: Path, entry: Entry): RestoreTarget => ({
    entry,
    content: () => contentAt(path, entry, snapshot.specialTexts.get(path)),
    isBase: false,
    relink:
      misplaced.has(path) ||
      (linkTokenOf(entry) !== linkTokenOf(wc.entries.get(path)) && entry.kind !== "directory"),
  });
  const planner = new RestorePlanner(wc, (path) => {
    const listed = wc.entries.get(path);
    if (listed?.kind === "directory" && listed.origin !== "added")
      return baseTarget(wc, path, listed);
    return targetOf(path, snapshot.directoryAbove(path));
  });
  const events = removeLater(wc, planner, snapshot, scopes);
  for (const [path, entry] of snapshot.entries) {
    const changes = inScopes(path, scopes) ? planner.restore(path, targetOf(path, entry)) : 0;
    if (changes === 0) continue;
    const isNew = changes === Change.deleted && !wc.entries.get(path);
    events.push(entryEvent(path, entry, isNew ? Change.new : changes));
  }
  reportHidden(wc, snapshot.absent);
  return { planner, events };
}

/**
 * Gives the scopes the content and metadata of a revision. The base stays, so the result is a
 * local change. Versioned entries that the revision does not have are removed.
 */
export function revertTo(
  wc: LockedWorkingCopy,
  request: RevertRequest,
  revision: RevisionSpec,
): void {
  const { dryRun } = request;
  if (!dryRun) completeTakeover(wc);
  const { planner, events } = planRevertTo(wc, request, revision);
  wc.context.warnings.warn(
    "mixed-rev-wc",
    "the entries keep their base revision, so they will show as changed",
  );
  finish(wc, planner, events, dryRun);
}
