/** Everything that one revision is to hold: the planned items, and the spilled ones among them. */
import { dotted, isWithin, mergeInTreeOrder, parentOf, type Path } from "../../model/path.ts";
import type { SpilledChanges } from "../../scan/spilled-changes.ts";
import type { Omissions } from "./omissions.ts";
import type { CommitItem } from "./planner.ts";
import type { Selection } from "./select/selection.ts";

export interface Workload {
  /** The items that are in memory, in tree order. All others are plain additions below these. */
  readonly planned: readonly CommitItem[];
  /** The number of all items, and the size of the spilled files. Both count omitted ones too. */
  readonly count: number;
  readonly spilledBytes: number;
  /** All items, in tree order. */
  all(): Iterable<CommitItem>;
}

function* spilledItems(spilled: SpilledChanges): Generator<CommitItem, void> {
  for (const change of spilled.changes())
    yield { change, removes: false, action: "add", base: undefined, inCopy: false, spilled: true };
}

/** Leaves out each spilled item whose directory is not added. */
function* withSpilled(
  planned: readonly CommitItem[],
  spilled: SpilledChanges,
  omissions: Omissions,
): Generator<CommitItem, void> {
  const open: CommitItem[] = [];
  for (const item of mergeInTreeOrder(planned, spilledItems(spilled), pathOfItem)) {
    const { path, stat } = item.change;
    let parent = open.at(-1);
    for (; parent && !isWithin(path, parent.change.path); parent = open.at(-1)) open.pop();
    if (item.spilled) {
      if (parent?.change.path !== parentOf(path) || omissions.covers(path)) continue;
      if (parent.action !== "add" || parent.copyFrom)
        throw new Error(`${dotted(path)} was spilled, but its directory is not new`);
    }
    if (stat?.kind === "directory") open.push(item);
    yield item;
  }
}

export const pathOfItem = ({ change }: CommitItem): Path => change.path;

export const workloadOf = (
  planned: readonly CommitItem[],
  { spilled }: Selection,
  omissions: Omissions,
): Workload => ({
  planned,
  count: planned.length + (spilled?.count ?? 0),
  spilledBytes: spilled?.bytes ?? 0,
  all: () => (spilled ? withSpilled(planned, spilled, omissions) : planned),
});
