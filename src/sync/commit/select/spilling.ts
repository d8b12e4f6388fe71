/** Decides which new entries a commit may handle one by one, without holding them in memory. */
import type { ChangeSet } from "../../../model/change-set.ts";
import { Change } from "../../../model/change.ts";
import { lazy } from "../../../model/lazy.ts";
import type { FileStat } from "../../../model/metadata.ts";
import { ancestorsOf, type Path, ROOT, type Scope, topmost } from "../../../model/path.ts";
import { SpilledChanges } from "../../../scan/spilled-changes.ts";
import type { ScratchFile } from "../../../sys/filesystem/temporary/scratch-file.ts";
import { hasOneLayer } from "../../../working-copy/layers/layers.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import { mayRead } from "./unreadable.ts";

function includes(sorted: BigUint64Array, value: bigint): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] ?? 0n) < value) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === value;
}

/** Whether the scan meets each new entry once, and all of them in tree order. */
function areDisjointTrees(scopes: readonly Scope[]): boolean {
  const trees = scopes.filter(({ path, depth }) => path !== ROOT || depth > 0);
  return (
    trees.every(({ depth }) => depth === Infinity) &&
    topmost(trees.map(({ path }) => path)).length === trees.length
  );
}

export function spillOfCommit(
  wc: WorkingCopy,
  scopes: readonly Scope[],
  filter: ChangeSet,
  scratch: () => ScratchFile,
): SpilledChanges | undefined {
  const after = wc.context.options.number("spill_entries");
  if (after === 0 || !(filter & Change.new) || !hasOneLayer(wc) || !areDisjointTrees(scopes))
    return undefined;
  const listedInodes = lazy(() => wc.entries.sortedInodes());
  const rememberedInodes = lazy(
    () => new Set(Array.from(wc.memory.all.values(), ({ file }) => file?.inode)),
  );
  const hasOtherName = (stat: FileStat): boolean =>
    (stat.kind !== "directory" && stat.links > 1) ||
    includes(listedInodes(), stat.inode) ||
    rememberedInodes().has(stat.inode);
  // What lies in a renamed directory inherits the pipes of its old names.
  const mayBeRenamed = (directory: Path): boolean => {
    const entry = directory === ROOT ? undefined : wc.entries.get(directory);
    return (
      entry !== undefined &&
      (entry.origin !== "repository" || entry.stamp.inode !== wc.tree.stat(directory)?.inode)
    );
  };
  return new SpilledChanges({
    after,
    scratch,
    report: wc.context.report,
    standsAlone: (path, stat) =>
      !hasOtherName(stat) &&
      (stat.kind === "directory" ? !ancestorsOf(path).some(mayBeRenamed) : mayRead(stat)) &&
      !wc.secrets.isPurged(path),
  });
}
