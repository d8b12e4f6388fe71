// The request and the steps that a revert to the base and a revert to a revision share.
import type { ChangeSet } from "../../model/change-set.ts";
import { type Entry, UNKNOWN_SIZE } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import type { EntryEvent } from "../../model/events.ts";
import { contentsFirst, dotted, type Path, type Scope } from "../../model/path.ts";
import type { ScanOptions } from "../../sys/filesystem/threads/scanner.ts";
import { reportNamedOutside, settingsUnlessNamed } from "../../working-copy/boundary/boundary.ts";
import { mountedSince } from "../../working-copy/boundary/mounts.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { applyPlan } from "../plan/bookkeeping.ts";
import { RestorePlanner, type RestoreTarget } from "./restore-planner.ts";

export interface RevertRequest {
  readonly scopes: readonly Scope[];
  readonly checks: ScanOptions;
  readonly filter: ChangeSet;
  readonly dryRun: boolean;
  /** Mention changes below the scopes' depth. This is set when the user did not choose a depth. */
  readonly mentionsDeeper: boolean;
}

export function baseTarget(
  wc: WorkingCopy,
  path: Path,
  entry: Entry,
  relink = false,
): RestoreTarget {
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
 * Reports named paths that lie outside the boundary. Then excludes the settings and any filesystem
 * mounted after `revision`, unless they are named.
 */
export function narrowBoundary(wc: WorkingCopy, scopes: readonly Scope[], revision: number): void {
  const { boundary, context, location } = wc;
  const named = scopes.map(({ path }) => path);
  reportNamedOutside(context, boundary, named);
  boundary.narrow([
    ...settingsUnlessNamed(context, location.root, named),
    ...mountedSince(wc, revision, named),
  ]);
}

export function reportDeeperPaths(
  { context }: WorkingCopy,
  [first, ...others]: readonly Path[],
): void {
  if (first === undefined) return;
  const subject =
    others.length === 0 ? "lies deeper, and is" : `and ${others.length} more lie deeper, and are`;
  context.report({
    type: "notice",
    message: `${dotted(first)} ${subject} not reverted; -R covers all below a directory`,
  });
}

export function applyAndReport(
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
