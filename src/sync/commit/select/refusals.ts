// Refuses the selected paths that lie outside the boundary or are in conflict.
import type { LocalChange } from "../../../model/change.ts";
import { join, parentOf, type Path, type Scope } from "../../../model/path.ts";
import { Flag } from "../../../waa/list/record.ts";
import { reportNamedOutside } from "../../../working-copy/boundary/boundary.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import { stillInConflict } from "../../marks/resolve.ts";
import type { Omissions } from "../omissions.ts";

/**
 * Reports named paths that lie outside the boundary. Naming a path overrules a pattern,
 * but not the boundary.
 */
export function refuseNamed(wc: WorkingCopy, scopes: readonly Scope[], omissions: Omissions): void {
  // A save skips this: it stores what it can, and has already warned of an absent filesystem.
  const named = scopes.map(({ path }) => path).filter((path) => !wc.entries.get(path)?.unversioned);
  if (!omissions.areAllowed) reportNamedOutside(wc.context, wc.boundary, named);
}

/** Neither an entry in conflict nor its side files can be committed. */
export function refuseConflicts(
  wc: WorkingCopy,
  changes: readonly LocalChange[],
  omissions: Omissions,
): void {
  const owners = new Map<Path, Path>();
  for (const [path, { conflict }] of wc.entries.withFlag(Flag.pending)) {
    if (!conflict) continue;
    owners.set(path, path);
    for (const name of conflict) owners.set(join(parentOf(path), name), path);
  }
  for (const { path } of changes) {
    const owner = owners.get(path);
    if (owner === undefined) continue;
    omissions.refuse(stillInConflict(wc, "commit", owner));
    omissions.leaveOut(path);
  }
}
