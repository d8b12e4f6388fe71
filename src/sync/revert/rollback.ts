/**
 * Goes back to a revision without rewriting history: one commit saves local changes, and a second
 * stores the old state.
 */
import type { Url } from "../../config/urls.ts";
import type { ChangeSet } from "../../model/change-set.ts";
import { ANY_CHANGE, Change } from "../../model/change.ts";
import { blankEntry, currentProperties, type Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import {
  ancestorsOf,
  contentsFirst,
  dotted,
  isWithin,
  type Path,
  ROOT,
  type Scope,
  topmost,
} from "../../model/path.ts";
import { type Properties, Property } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { isIgnored } from "../../scan/new-entries.ts";
import type { CommitResult } from "../../svn/commit-editor.ts";
import { ScanOption, type ScanOptions } from "../../sys/filesystem/threads/scanner.ts";
import {
  causeOf,
  reportLeftAlone,
  settingsUnlessNamed,
} from "../../working-copy/boundary/boundary.ts";
import { excludeInnerCopies } from "../../working-copy/boundary/inner.ts";
import { mountedSince } from "../../working-copy/boundary/mounts.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { commit } from "../commit/commit.ts";
import { changesByOthers } from "../commit/send/freshness.ts";
import { outOfDateHint } from "../commit/send/refusal.ts";
import { commitTarget } from "../commit/target-url.ts";
import { latestChange } from "../latest-change.ts";
import { approveCommands } from "../plan/approve-commands.ts";
import { applyPlan } from "../plan/bookkeeping.ts";
import {
  differingPaths,
  readSnapshotToRestore,
  requireTree,
} from "../snapshot/overlaid-snapshot.ts";
import { firstPart } from "../snapshot/partial-revision.ts";
import { reportHidden } from "../snapshot/snapshot.ts";
import { type RollbackGoal, RollbackPlanner } from "./rollback-planner.ts";

interface RollbackRequest {
  readonly paths: readonly Path[];
  /** The default is the revision before the latest commit that changed the paths. */
  readonly revision: RevisionSpec | undefined;
  readonly checks: ScanOptions;
  readonly dryRun: boolean;
  /** The log message of the second commit. The default names the revision. */
  readonly message: Bytes | undefined;
  readonly describe: (message: Bytes) => Properties;
  readonly onCommitted: (result: CommitResult) => void;
  /** Called once the unsaved changes are dealt with. */
  readonly onStart: (revision: number) => void;
}

function revisionToUndo(wc: WorkingCopy, url: Url, paths: readonly Path[]): number {
  const repository = wc.remotes.repository(url.id);
  const last = latestChange(repository, paths, wc.urlState(url).current);
  if (last === undefined)
    throw new FsvsError(`there is no commit of ${paths.map(dotted).join(", ")} to undo`);
  const latest = firstPart(repository, last);
  const before = latest - 1;
  if (repository.stat(ROOT, before) && repository.session.children(ROOT, before).size > 0)
    return latest;
  throw new FsvsError(
    `revision ${latest} is the first commit, and undoing it would remove everything`,
    "name the revision to go back to with -r",
  );
}

/**
 * Throws if the paths are out of date, since the final commit must not fail after
 * the tree has changed.
 */
function requireUpToDate(wc: WorkingCopy, url: Url, paths: readonly Path[]): void {
  const repository = wc.remotes.repository(url.id);
  const state = wc.urlState(url);
  const head = repository.session.latestRevision();
  if (state.base === head) return;
  const stale = changesByOthers(repository, state, head).changed.find((path) =>
    paths.some((top) => isWithin(path, top) || isWithin(top, path)),
  );
  if (stale === undefined) return;
  throw new FsvsError(
    `cannot roll back: ${dotted(stale)} was changed in the repository`,
    state.base === 0 ? outOfDateHint(wc, url) : 'run "fsvs update" first',
  );
}

/**
 * Throws if a parent is no longer a directory. Parents are not saved first, so they
 * must not be replaced.
 */
function requireDirectoriesAbove(wc: WorkingCopy, paths: readonly Path[]): void {
  for (const path of new Set(paths.flatMap(ancestorsOf))) {
    const stat = wc.tree.stat(path);
    const entry = wc.entries.get(path);
    const isDirectory = stat?.kind === "directory" && (!entry || entry.kind === "directory");
    if (isDirectory || (!stat && !entry)) continue;
    throw new FsvsError(
      `cannot roll back below ${dotted(path)}: it is no longer a directory`,
      "roll that back as a whole",
    );
  }
}

function findGoal(wc: WorkingCopy, request: RollbackRequest): RollbackGoal & { revision: number } {
  const url = commitTarget(wc);
  const paths = topmost(request.paths);
  const revision =
    request.revision === undefined
      ? revisionToUndo(wc, url, paths) - 1
      : wc.remotes.repository(url.id).resolve(request.revision);
  requireTree(wc.remotes.repository(url.id), request.revision ?? revision, revision);
  // Without -r a path may be missing from the revision: undoing the commit
  // that added it removes it.
  const optional = request.revision === undefined;
  const snapshot = readSnapshotToRestore(wc, revision, paths, { optional, owner: url });
  requireUpToDate(wc, url, paths);
  requireDirectoriesAbove(wc, paths);
  return { url: url.id, paths, snapshot, revision };
}

/**
 * Drops the paths that don't exist, which a commit would refuse, and the ignored
 * ones, which it would add.
 */
function scopesToCommit(wc: WorkingCopy, paths: readonly Path[]): Scope[] {
  const isKnown = (path: Path): boolean =>
    wc.entries.get(path) !== undefined ||
    (wc.tree.stat(path) !== undefined && !isIgnored(wc.tree, wc.entries, wc.rules(), path));
  return paths.filter(isKnown).map((path) => ({ path, depth: Infinity }));
}

function newEntries(wc: WorkingCopy, paths: readonly Path[]): Map<Path, Entry> {
  const { changes } = wc.scan({ scopes: scopesToCommit(wc, paths), options: ScanOption.listAll });
  return new Map(
    changes.flatMap(({ path, entry, stat, group }): [Path, Entry][] => {
      if (entry || !stat?.kind) return [];
      const properties = wc.rules().groups.propertiesOf(group);
      return [[path, { ...blankEntry(stat.kind, stat), properties }]];
    }),
  );
}

function requireApprovals(wc: WorkingCopy, { plan, edits }: RollbackPlanner): void {
  approveCommands(wc, plan);
  const entries = [
    ...Array.from(plan.writes, ([path, { entry }]) => [path, entry] as const),
    ...edits,
  ];
  for (const [path, entry] of entries) {
    if (!entry || entry.unversioned) continue;
    for (const name of [Property.commitPipe, Property.command])
      wc.remotes.requireApproval(path, currentProperties(entry), name);
  }
}

/** Returns whether there was anything to roll back. */
export function rollback(wc: LockedWorkingCopy, request: RollbackRequest): boolean {
  const { checks, dryRun } = request;
  const { report } = wc.context;
  const goal = findGoal(wc, request);
  for (const path of goal.paths) {
    const exclusion = wc.boundary.exclusionAt(path);
    if (exclusion) throw new FsvsError(`cannot roll back ${dotted(path)}: ${causeOf(exclusion)}`);
  }
  const mounted = mountedSince(wc, goal.revision, goal.paths);
  wc.boundary.narrow([
    ...mounted,
    ...settingsUnlessNamed(wc.context, wc.location.root, goal.paths),
  ]);
  const root = excludeInnerCopies(
    wc,
    goal.paths.map((path) => ({ path, depth: Infinity })),
  );
  const preview = new RollbackPlanner(wc, goal, newEntries(wc, goal.paths)).decide();
  if (!dryRun) requireApprovals(wc, preview);
  if (root && !dryRun) wc.save(new Map([[ROOT, root]]));

  const store = (message: Bytes, filter: ChangeSet, avoid: "trivial" | "empty"): boolean => {
    const scopes = [...scopesToCommit(wc, goal.paths), ...(root ? [{ path: ROOT, depth: 0 }] : [])];
    const describe = (): Properties => request.describe(message);
    const made =
      scopes.length > 0 &&
      commit(wc, { scopes, checks, filter, describe, avoid, createBase: false, dryRun });
    if (made) request.onCommitted(made);
    return Boolean(made);
  };
  store(`Save changes before the rollback to revision ${goal.revision}`, ANY_CHANGE, "trivial");

  request.onStart(goal.revision);
  const planner = dryRun ? preview : new RollbackPlanner(wc, goal).decide();
  const entered = mounted.filter(
    ({ top }) => goal.paths.some((path) => isWithin(top, path)) && wc.entries.get(top),
  );
  const differing = wc.boundary.exclusionsOf(differingPaths(wc, goal.snapshot, goal.paths));
  reportLeftAlone(wc.context, [...new Set([...entered, ...differing])]);
  planner.notices.forEach(report);
  reportHidden(wc, goal.snapshot.absent);
  if (dryRun) {
    contentsFirst(planner.events, ({ path }) => path).forEach(report);
    return planner.events.length > 0;
  }
  applyPlan(wc, "rollback", planner.plan, planner.edits, { hidden: planner.hidden });
  // Leave new entries out. Everything that was restored is marked, so any others were just
  // unversioned on purpose.
  const message = request.message ?? `Roll back to revision ${goal.revision}`;
  return store(message, ANY_CHANGE & ~Change.new, "empty");
}
