/**
 * Stages the contents of large new directories part by part. Those directories are private until
 * the whole plan is staged, so a failure in any part still replaces nothing.
 */
import type { Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import {
  contentsFirst,
  dotted,
  isWithin,
  parentOf,
  type Path,
  relativeTo,
  ROOT,
  withinAny,
} from "../../model/path.ts";
import {
  type EntryOrigin,
  type RemoteEntries,
  toEntries,
} from "../../repo/incoming/remote-entries.ts";
import type { SpilledNodes, SpillRules } from "../../repo/incoming/spilled-nodes.ts";
import type { ScratchFile } from "../../sys/filesystem/temporary/scratch-file.ts";
import { knownLocations } from "../../working-copy/known.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import { contentAt } from "../snapshot/snapshot.ts";
import { approveCommands } from "./approve-commands.ts";
import { Plan } from "./plan.ts";
import type { EntryWriter, StagedWrite } from "./write-entries.ts";

/** One part, once its entries are staged. */
export interface StagedPart {
  readonly plan: Plan;
  /** In tree order. Those that the plan does not write stay off the disk. */
  readonly entries: ReadonlyMap<Path, Entry>;
  /** This has a directory's result only in the part that finishes it, which may be a later one. */
  readonly staged: ReadonlyMap<Path, StagedWrite | null>;
}

/** Returns undefined if the options forbid spilling. `isListed` says what the entry list has. */
export function spillRules(
  { context, location, boundary, tree }: TargetTree,
  scratch: () => ScratchFile,
  isListed: (path: Path) => boolean = () => false,
): SpillRules | undefined {
  const partSize = context.options.number("spill_entries");
  if (partSize === 0) return undefined;
  // The incoming root may yet put a working copy of this machine outside the boundary.
  const others = lazy(() =>
    knownLocations(context.areas).flatMap(({ root }) => relativeTo(root, location.root) ?? []),
  );
  const overlaps = (path: Path, other: Path): boolean =>
    other !== ROOT && (isWithin(other, path) || isWithin(path, other));
  return {
    partSize,
    scratch,
    report: context.report,
    isFresh: (path) =>
      !isListed(path) &&
      tree.find(parentOf(path)) !== undefined &&
      tree.stat(path) === undefined &&
      !boundary.excludes(path) &&
      !boundary.exclusions.some(({ top }) => isWithin(top, path)) &&
      !others().some((other) => overlaps(path, other)),
  };
}

/** Adds the spilled nodes to a finished plan, except below the tops that `isHeldBack`. */
export function planSpilled(
  plan: Plan,
  nodes: SpilledNodes,
  origin: EntryOrigin,
  isHeldBack: (top: Path) => boolean = () => false,
): void {
  const tops = nodes.tops.filter((top) => !isHeldBack(top));
  const taken = tops.find((top) => plan.writes.get(top)?.entry.kind !== "directory");
  if (taken !== undefined) {
    throw new FsvsError(
      `cannot create ${dotted(taken)}: its place has changed in the meantime`,
      "nothing was changed; run the command again",
    );
  }
  plan.spilled = { nodes, origin, tops };
  const isInTop = withinAny(tops);
  plan.isWhole = (directory) => !isInTop(directory);
}

function planPart(
  targetTree: TargetTree,
  whole: Plan,
  { entries, specialTexts }: RemoteEntries,
  next: Path | undefined,
): Plan {
  const plan = new Plan(targetTree, true, whole.missingKey);
  plan.isWhole = (directory) => next === undefined || !isWithin(next, directory);
  for (const [path, entry] of entries) {
    if (!plan.canCreate(path, entry)) continue;
    plan.write({
      path,
      entry,
      content: contentAt(path, entry, specialTexts.get(path)),
      attributes: plan.attributesOf(entry),
      expected: undefined,
      isBase: true,
    });
  }
  return plan;
}

/** `writer` must have created the plan's own directories, and not yet have finished them. */
export function stageSpilled(
  targetTree: TargetTree,
  whole: Plan,
  writer: EntryWriter,
  onStaged: (part: StagedPart) => void,
): void {
  if (!whole.spilled) return;
  const { nodes, origin, tops } = whole.spilled;
  const repository = targetTree.remotes.repository(origin.url);
  const unfinished: Path[] = [];
  for (const { nodes: part, next } of nodes.parts(tops)) {
    const found = toEntries(repository, { nodes: part, deleted: [], absent: [] }, origin);
    const plan = planPart(targetTree, whole, found, next);
    approveCommands(targetTree, plan);
    const own = writer.forPart(plan);
    own.createAll();
    for (const { path, entry } of plan.writes.values())
      if (entry.kind === "directory") unfinished.push(path);
    for (const path of contentsFirst(unfinished.splice(0), (at) => at)) {
      if (plan.isWhole(path)) own.done(path, own.temporary.finishDirectory(path));
      else unfinished.push(path);
    }
    onStaged({ plan, entries: found.entries, staged: own.staged });
  }
}
