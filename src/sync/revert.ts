/** Undoes local changes, back to the base or to the content of another revision. */
import { Change, type LocalChange } from "../model/change.ts";
import {
  isNeverSeen,
  UNKNOWN_SIZE,
  withGuardsOf,
  type Entry,
  type EntryEdits,
} from "../model/entry.ts";
import { FsvsError } from "../model/errors.ts";
import { entryEvent, type EntryEvent } from "../model/events.ts";
import {
  ancestorsOf,
  contentsFirst,
  dotted,
  inScopes,
  inTreeOrder,
  ROOT,
  type Path,
  type Scope,
} from "../model/path.ts";
import { guardsContent, userProperties } from "../model/properties.ts";
import type { RevisionSpec } from "../model/revision.ts";
import { linkTokenOf, otherNames } from "../scan/hardlinks.ts";
import { ScanOption } from "../sys/scanner.ts";
import { Flag } from "../waa/record.ts";
import { dropEditsBelowRemovals, markAdded, reportLostGuards } from "./entry-edits.ts";
import type { LockedWorkingCopy } from "./locked-working-copy.ts";
import { readOverlaidSnapshot } from "./overlaid-snapshot.ts";
import { applyPlan } from "./plan/apply.ts";
import { removeSideFiles } from "./resolve.ts";
import { RestorePlanner, type RestoreTarget } from "./restore-planner.ts";
import { contentAt, reportHidden } from "./snapshot.ts";
import { completeTakeover } from "./takeover.ts";
import type { WorkingCopy } from "./working-copy.ts";
import { wronglyLinked } from "./wrongly-linked.ts";

interface RevertRequest {
  readonly scopes: readonly Scope[];
  /** Bits of `ScanOption`, and of `Change`. */
  readonly checks: number;
  readonly filter: number;
  readonly dryRun: boolean;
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
  const found = wc
    .scan({ scopes, options, filter })
    .changes.filter(({ entry, changes }) => entry && changes & filter);
  const linked = found.filter(
    ({ entry, changes }) => linkTokenOf(entry) !== undefined && changes & ~NOT_REVERTED,
  );
  const tokens = new Set(linked.map(({ entry }) => linkTokenOf(entry)));
  const mates = otherNames(wc.tree, wc.entries, linked).filter(({ entry }) =>
    tokens.has(linkTokenOf(entry)),
  );
  const absent = wc.entries
    .withFlag(Flag.absent)
    .filter(([path]) => inScopes(path, scopes) && !wc.tree.stat(path));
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

function finish(
  wc: LockedWorkingCopy,
  planner: RestorePlanner,
  events: readonly EntryEvent[],
  dryRun: boolean,
): void {
  const { plan, edits } = planner;
  if (!dryRun && (edits.size > 0 || !plan.isEmpty)) applyPlan(wc, plan, edits);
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

/** Pending properties stay: dropping a pipe would let the next commit send a secret. */
export function revert(wc: LockedWorkingCopy, request: RevertRequest): void {
  if (!request.dryRun) completeTakeover(wc);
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
      reportLostGuards(wc, path, 0);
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
  dropEditsBelowRemovals(planner.edits);
  if (revision !== undefined) wc.context.report({ type: "reverting", revision });
  finish(wc, planner, events, request.dryRun);
}

/** A secret that comes back must come back with its pipe. */
function restoreGuards(wc: WorkingCopy, edits: EntryEdits, path: Path, old: Entry): void {
  if (!guardsContent(old.properties)) return;
  const listed = wc.entries.get(path);
  const canHoldMarks = (above: Path): boolean =>
    (wc.entries.get(above)?.kind ?? "directory") === "directory";
  if (listed) edits.set(path, withGuardsOf(listed, old.properties));
  else if (ancestorsOf(path).every(canHoldMarks))
    markAdded(wc, edits, path, { properties: userProperties(old.properties), kind: old.kind });
}

function planRevertTo(
  wc: WorkingCopy,
  scopes: readonly Scope[],
  revision: RevisionSpec,
): { planner: RestorePlanner; events: EntryEvent[] } {
  const snapshot = readOverlaidSnapshot(
    wc,
    revision,
    scopes.map(({ path }) => path),
  );
  const misplaced = wronglyLinked(
    wc,
    [...snapshot.entries].filter(([path]) => inScopes(path, scopes)),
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
  const events: EntryEvent[] = [];
  for (const [path, entry] of snapshot.entries) {
    const changes = inScopes(path, scopes) ? planner.restore(path, targetOf(path, entry)) : 0;
    if (changes === 0) continue;
    const isNew = changes === Change.deleted && !wc.entries.get(path);
    events.push(entryEvent(path, entry, isNew ? Change.new : changes));
    restoreGuards(wc, planner.edits, path, entry);
  }
  reportHidden(wc, snapshot.absent);
  return { planner, events };
}

/**
 * Gives the scopes the content and metadata of a revision. The base stays, so the result is a
 * local change. Entries that the revision does not have are left alone.
 */
export function revertTo(
  wc: LockedWorkingCopy,
  { scopes, dryRun }: RevertRequest,
  revision: RevisionSpec,
): void {
  if (!dryRun) completeTakeover(wc);
  const { planner, events } = planRevertTo(wc, scopes, revision);
  wc.context.warnings.warn(
    "mixed-rev-wc",
    "the entries keep their base revision, so they will show as changed",
  );
  finish(wc, planner, events, dryRun);
}
