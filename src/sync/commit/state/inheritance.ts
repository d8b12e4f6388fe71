import type { Selection } from "../select/selection.ts";
import type { LockedWorkingCopy } from "../../../working-copy/locked-working-copy.ts";
import { isGuarded } from "../../../working-copy/secrets/lost-guards.ts";
import { addPurged } from "../../../working-copy/secrets/purged.ts";

/**
 * Stores what renamed files inherit from their old names. A commit that leaves such a file out may
 * take the old name from the entry list, and the next one could no longer connect the two.
 */
export function rememberInheritance(wc: LockedWorkingCopy, selection: Selection): void {
  if (selection.purgedElsewhere.length > 0) addPurged(wc.location, selection.purgedElsewhere);
  for (const { path, entry, guards } of selection.changes) {
    if (guards && !isGuarded(entry) && !wc.memory.guardsOf(path)) wc.memory.setGuards(path, guards);
  }
  wc.memory.store();
}
