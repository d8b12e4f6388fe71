/** The conflicts that an update has left, and their end. */
import { Change } from "../../model/change.ts";
import type { Entry, EntryEdits } from "../../model/entry.ts";
import { EntryError } from "../../model/errors.ts";
import { entryEvent } from "../../model/events.ts";
import { dotted, join, parentOf, type Path, type Scope } from "../../model/path.ts";
import { notFound } from "../../scan/scan.ts";
import { ScanOption } from "../../sys/filesystem/scanner.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { applyPlan } from "../plan/bookkeeping.ts";
import { Plan } from "../plan/plan.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

export const stillInConflict = (action: "commit" | "update", path: Path): EntryError =>
  new EntryError(
    path,
    `cannot ${action} ${dotted(path)}: it is still in conflict`,
    'settle that, and run "fsvs resolved"',
  );

/** Plans to remove the side files of a conflict, unless they have been versioned since. */
export function removeSideFiles(wc: WorkingCopy, plan: Plan, path: Path, entry: Entry): void {
  for (const name of entry.conflict ?? []) {
    const side = join(parentOf(path), name);
    const found = wc.entries.get(side) ? undefined : plan.observe(side);
    if (found) plan.remove(side, found);
  }
}

/** Clears the conflict marks in the scopes, and removes the side files. */
export function resolveConflicts(wc: LockedWorkingCopy, scopes: readonly Scope[]): void {
  // "resolved *" also names the side files, and whatever else is new.
  for (const { path } of scopes)
    if (!wc.entries.get(path) && !wc.tree.stat(path)) throw notFound(path);
  const plan = new Plan(wc, false);
  const edits: EntryEdits = new Map();
  const events = wc
    .scan({
      scopes: scopes.filter(({ path }) => wc.entries.get(path)),
      options: ScanOption.hashSuspects,
    })
    .changes.flatMap(({ path, entry, changes }) => {
      if (!entry?.conflict) return [];
      removeSideFiles(wc, plan, path, entry);
      edits.set(path, { ...entry, conflict: undefined });
      return [entryEvent(path, entry, changes & ~Change.conflict)];
    });
  if (edits.size > 0) applyPlan(wc, "resolved", plan, edits);
  events.forEach(wc.context.report);
}
