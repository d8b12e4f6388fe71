// Gives paths the content and metadata of another revision, for "revert -r".
import { Change } from "../../model/change.ts";
import { type Entry, lacksContent } from "../../model/entry.ts";
import { entryEvent, type EntryEvent } from "../../model/events.ts";
import {
  contentsFirst,
  dotted,
  inScopes,
  join,
  parentOf,
  type Path,
  ROOT,
  type Scope,
  withinAny,
} from "../../model/path.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { linkTokenOf } from "../../scan/hardlinks.ts";
import { reportLeftAlone } from "../../working-copy/boundary/boundary.ts";
import { findInnerCopies } from "../../working-copy/boundary/inner.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { isPipeSource } from "../plan/safekeeping.ts";
import { differingPaths, readSnapshotToRestore } from "../snapshot/overlaid-snapshot.ts";
import { contentAt, reportHidden, type Snapshot } from "../snapshot/snapshot.ts";
import { completeTakeover } from "../takeover.ts";
import { RestorePlanner, type RestoreTarget } from "./restore-planner.ts";
import {
  applyAndReport,
  baseTarget,
  narrowBoundary,
  reportDeeperPaths,
  type RevertRequest,
} from "./revert-request.ts";
import { wronglyLinked } from "./wrongly-linked.ts";

/** Plans to remove the versioned entries that the revision does not have. */
function removeAddedSince(
  wc: WorkingCopy,
  planner: RestorePlanner,
  snapshot: Snapshot,
  scopes: readonly Scope[],
): EntryEvent[] {
  const isHidden = withinAny(snapshot.absent);
  const inner = [...findInnerCopies(wc, scopes).keys()];
  const isInner = withinAny(inner);
  const listed = new Map(scopes.flatMap(({ path, depth }) => wc.entries.walk(path, depth)));
  const removed = new Set<Path>();
  const events: EntryEvent[] = [];
  for (const [path, entry] of contentsFirst(listed, ([at]) => at)) {
    const isAddedSince =
      path !== ROOT &&
      entry.origin === "repository" &&
      !entry.unversioned &&
      !entry.absent &&
      !snapshot.entries.has(path);
    if (!isAddedSince || isHidden(path) || wc.boundary.excludes(path)) continue;
    if (isInner(path)) {
      const message = `${dotted(path)} stays: it belongs to a working copy of its own`;
      if (inner.includes(path) || snapshot.entries.has(parentOf(path)))
        wc.context.report({ type: "notice", message });
      continue;
    }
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
  const snapshot = readSnapshotToRestore(
    wc,
    revision,
    scopes.map(({ path }) => path),
  );
  narrowBoundary(wc, scopes, snapshot.revision);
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
    reportDeeperPaths(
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
  const events = removeAddedSince(wc, planner, snapshot, scopes);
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
  applyAndReport(wc, planner, events, dryRun);
}
