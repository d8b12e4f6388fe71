/** Writes entries of an old revision below another directory, and overwrites nothing. */
import { locationOf } from "../../config/location.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { Change } from "../../model/change.ts";
import type { Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { entryEvent } from "../../model/events.ts";
import {
  ancestorsOf,
  contentsFirst,
  inScopes,
  inTreeOrder,
  type Path,
  ROOT,
  type Scope,
} from "../../model/path.ts";
import { applyChanges, Property } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { exists, isFolder, makeFolders, realPath } from "../../sys/filesystem/files.ts";
import { Tree } from "../../sys/filesystem/tree.ts";
import { Boundary, ownFiles } from "../../working-copy/boundary/boundary.ts";
import { planExport } from "../export.ts";
import { type OverlaidSnapshot, readOverlaidSnapshot } from "../snapshot/overlaid-snapshot.ts";
import { carryOut } from "../plan/carry-out.ts";
import { Plan } from "../plan/plan.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import { reportHidden } from "../snapshot/snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

interface ElsewhereRequest {
  readonly scopes: readonly Scope[];
  readonly revision: RevisionSpec;
  /** The absolute path that stands for the working copy's root. It is created if necessary. */
  readonly folder: Bytes;
}

/** Drops the install command, which is meant for the live file and must not run for a copy. */
const withoutInstall = (entry: Entry): Entry => ({
  ...entry,
  properties: applyChanges(entry.properties, new Map([[Property.install, null]])),
});

function planInto(
  targetTree: TargetTree,
  snapshot: OverlaidSnapshot,
  scopes: readonly Scope[],
): Plan {
  const entries = new Map<Path, Entry>();
  for (const [path, entry] of snapshot.entries)
    if (inScopes(path, scopes)) entries.set(path, withoutInstall(entry));
  // Restore the parent directories too, so that a private one protects the copy
  // as it did the original.
  for (const path of scopes.flatMap((scope) => ancestorsOf(scope.path))) {
    if (path !== ROOT && !entries.has(path) && !targetTree.tree.find(path))
      entries.set(path, snapshot.directoryAbove(path));
  }
  const whole = planExport(targetTree, {
    ...snapshot,
    entries: new Map(inTreeOrder(entries, ([path]) => path)),
  });
  if (scopes.some(({ path, depth }) => path === ROOT && depth === Infinity)) return whole;
  // An export fetches new directories as a whole, and here only a part of one may be wanted.
  const plan = new Plan(targetTree, false);
  for (const write of whole.writes.values()) plan.write(write);
  for (const [path, step] of whole.adjustments) plan.adjustments.set(path, step);
  return plan;
}

/**
 * Restores the scopes below `folder`. `onOpened` gets its real path before any entry is reported.
 */
export function restoreElsewhere(
  wc: WorkingCopy,
  { scopes, revision, folder }: ElsewhereRequest,
  onOpened: (root: Bytes) => void,
): void {
  const { context, remotes } = wc;
  if (exists(folder) && !isFolder(folder)) throw new FsvsError(`${folder} is not a directory`);
  const paths = scopes.map(({ path }) => path);
  const snapshot = readOverlaidSnapshot(wc, revision, paths);
  // Make the folder private: the mode of the working copy's root may be all
  // that protects its files.
  makeFolders(folder, 0o700);
  const root = realPath(folder);
  if (root === wc.location.root)
    throw new FsvsError(
      `${root} is the working copy itself`,
      "to restore in place, leave out --to",
    );
  onOpened(root);
  const tree = Tree.open(root);
  try {
    const location = locationOf(context.areas, root);
    const boundary = new Boundary(() => ownFiles(context, root));
    const targetTree = { context, location, tree, remotes, boundary };
    const plan = planInto(targetTree, snapshot, scopes);
    carryOut(targetTree, plan);
    for (const { path, entry } of contentsFirst(plan.writes.values(), (write) => write.path)) {
      const size = tree.stat(path)?.size;
      if (size !== undefined) context.report(entryEvent(path, { ...entry, size }, Change.new));
    }
    reportHidden(targetTree, snapshot.absent);
  } finally {
    tree.close();
  }
}
