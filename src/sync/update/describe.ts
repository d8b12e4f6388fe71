/** Builds the lines with which update and remote-status report changes. */
import type { ChangeSet } from "../../model/change-set.ts";
import { Change, entryChanges } from "../../model/change.ts";
import type { Entry } from "../../model/entry.ts";
import { entryEvent, type EntryEvent } from "../../model/events.ts";
import { contentsFirst, parentOf, type Path, ROOT } from "../../model/path.ts";
import type { Transition } from "../../working-copy/layers/layers.ts";

function reportedChanges({ path, from, to }: Transition): ChangeSet {
  if (path !== ROOT) return entryChanges(from, to);
  // FSVS 1.2 stores nothing for the root, so scripts expect no line when it is
  // added or its time changes.
  return from && to ? entryChanges(from, to) & ~Change.mtime : 0;
}

/**
 * Returns an event for each entry that changes, and for each directory that gains or loses one. A
 * directory follows its contents.
 */
export function describeTransitions(
  transitions: readonly Transition[],
  entryAt: (path: Path) => Entry | undefined,
): EntryEvent[] {
  const events = new Map<Path, EntryEvent>();
  const markChildren = (directory: Path): void => {
    const { entry = entryAt(directory), changes = 0 } = events.get(directory) ?? {};
    if (entry && !(changes & (Change.new | Change.deleted)))
      events.set(directory, entryEvent(directory, entry, changes | Change.children));
  };
  for (const transition of transitions) {
    const { path, from, to } = transition;
    const changes = reportedChanges(transition);
    const entry = to ?? from;
    if (!entry || changes === 0) continue;
    events.set(path, entryEvent(path, (to && entryAt(path)) ?? entry, changes));
    if (path !== ROOT && changes & (Change.new | Change.deleted)) markChildren(parentOf(path));
  }
  return contentsFirst(events.values(), ({ path }) => path);
}
