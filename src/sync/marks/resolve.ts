/** Clears the conflicts that an update has left. */
import { Change } from "../../model/change.ts";
import type { Entry, EntryEdits } from "../../model/entry.ts";
import { EntryError } from "../../model/errors.ts";
import { changeEvent, entryEvent, type EntryEvent } from "../../model/events.ts";
import { contentsFirst, dotted, join, parentOf, type Path, type Scope } from "../../model/path.ts";
import { notFound } from "../../scan/scan.ts";
import { ScanOption } from "../../sys/filesystem/threads/scanner.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { applyPlan } from "../plan/bookkeeping.ts";
import { Plan } from "../plan/plan.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

export const stillInConflict = (
  wc: WorkingCopy,
  action: "commit" | "update",
  path: Path,
): EntryError =>
  new EntryError(
    path,
    `cannot ${action} ${dotted(path)}: it is still in conflict`,
    `settle that, and run ${commandFor(wc.location, "resolved", path)}`,
  );

/** Plans to remove the side files of a conflict, unless they have been versioned since. */
export function removeSideFiles(wc: WorkingCopy, plan: Plan, path: Path, entry: Entry): void {
  for (const name of entry.conflict ?? []) {
    const side = join(parentOf(path), name);
    const found = wc.entries.get(side) ? undefined : plan.observe(side);
    if (found) plan.remove(side, found);
  }
}

/** The status lines of the named entries that are in no conflict, which FSVS 1.2 prints too. */
function withoutConflict(wc: WorkingCopy, scopes: readonly Scope[], all: boolean): EntryEvent[] {
  const named = new Set(scopes.map(({ path }) => path).filter((path) => wc.entries.get(path)));
  const { changes } = wc.scan({
    scopes: Array.from(named, (path) => ({ path, depth: 0 })),
    options: ScanOption.hashSuspects | (all ? ScanOption.reportAll : 0),
  });
  return changes.filter(({ path, entry }) => named.has(path) && !entry?.conflict).map(changeEvent);
}

/** Clears the conflict marks in the scopes, and removes the side files. */
export function resolveConflicts(
  wc: LockedWorkingCopy,
  scopes: readonly Scope[],
  listsUnchanged: boolean,
): void {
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
  events.push(...withoutConflict(wc, scopes, listsUnchanged));
  if (edits.size > 0) applyPlan(wc, "resolved", plan, edits);
  contentsFirst(events, ({ path }) => path).forEach(wc.context.report);
}
