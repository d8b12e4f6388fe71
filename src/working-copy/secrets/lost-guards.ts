/** Remembers a file's guards when its entry loses them or leaves the list. */
import { currentProperties, type Entry, type EntryEdits, isNeverSeen } from "../../model/entry.ts";
import type { Path } from "../../model/path.ts";
import { guardsContent, guardsOf, NO_PROPERTIES, type Properties } from "../../model/properties.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import type { PathMemory } from "../../waa/path-memory.ts";

/** The files at and below a path that have guards. */
export function guardedBelow(
  entries: EntryList,
  top: Path,
  depth = Infinity,
): [Path, Properties, Entry][] {
  return entries.walk(top, depth).flatMap(([path, entry]): [Path, Properties, Entry][] => {
    const guards = entry.kind === "file" ? guardsOf(currentProperties(entry)) : NO_PROPERTIES;
    return guards.size > 0 ? [[path, guards, entry]] : [];
  });
}

export const isGuarded = (entry: Entry | null | undefined): boolean =>
  entry?.kind === "file" && guardsContent(currentProperties(entry));

/** Every change to the entry list passes here, so no command can make a path lose its pipe. */
export function rememberLostGuards(memory: PathMemory, before: EntryList, edits: EntryEdits): void {
  for (const [path, edit] of edits) {
    if (edit && isGuarded(edit)) {
      const old = before.get(path);
      if (!old || !isGuarded(old)) memory.setGuards(path, undefined);
      // The file that had this name may still be there under another, which no commit has seen yet.
      else if (!isNeverSeen(old) && old.stamp.inode !== edit.stamp.inode)
        memory.setGuards(path, guardsOf(currentProperties(old)), old);
    }
    // A guarded file may have replaced a directory, whose files then leave the list too.
    if (edit?.kind !== "directory" || before.get(path)?.kind === "file") {
      for (const [inner, guards, entry] of guardedBelow(before, path))
        if (!isGuarded(edits.get(inner))) memory.setGuards(inner, guards, entry);
    }
  }
}
