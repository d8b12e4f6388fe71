import { Change } from "../model/change.ts";
import type { EntryEdits } from "../model/entry.ts";
import { entryEvent } from "../model/events.ts";
import type { Scope } from "../model/path.ts";
import { ScanOption } from "../sys/scanner.ts";
import { applyPlan } from "./apply-plan.ts";
import type { LockedWorkingCopy } from "./locked-working-copy.ts";
import { removeSideFiles } from "./marks.ts";
import { Plan } from "./plan.ts";

/** Clears the conflict marks in the scopes, and removes the side files. */
export function resolveConflicts(wc: LockedWorkingCopy, scopes: readonly Scope[]): void {
  for (const { path } of scopes) wc.entry(path);
  const plan = new Plan(wc, false);
  const edits: EntryEdits = new Map();
  const events = wc
    .scan({ scopes, options: ScanOption.hashSuspects })
    .changes.flatMap(({ path, entry, changes }) => {
      if (!entry?.conflict) return [];
      removeSideFiles(wc, plan, path, entry);
      edits.set(path, { ...entry, conflict: undefined });
      return [entryEvent(path, entry, changes & ~Change.conflict)];
    });
  if (edits.size > 0) applyPlan(wc, plan, edits);
  events.forEach(wc.context.report);
}
