/** A file that an update leaves behind as a new one must not lose the pipe that keeps it secret. */
import type { Bytes } from "../../model/bytes.ts";
import { currentProperties, type Entry, type EntryEdits } from "../../model/entry.ts";
import { ancestorsOf, below, join, parentOf, type Path } from "../../model/path.ts";
import { guardsContent, userProperties } from "../../model/properties.ts";
import { Flag } from "../../waa/record.ts";
import { editedEntry, markAdded, markParentsAdded } from "../marks.ts";
import type { Plan } from "../plan.ts";
import type { WorkingCopy } from "../working-copy.ts";

/** Where a file will be, if a directory above it has to make way for another kind of entry. */
function finalPath(plan: Plan, path: Path, asideName: (directory: Path) => Bytes): Path {
  for (const directory of ancestorsOf(path)) {
    const write = plan.writes.get(directory);
    if (!write || write.entry.kind === "directory") continue;
    const keepAs = write.keepAs ?? asideName(directory);
    plan.write({ ...write, keepAs });
    return join(join(parentOf(directory), keepAs), below(path, directory));
  }
  return path;
}

/** `leftBehind` has versioned entries by the path at which their file stays. */
export function keepGuards(
  wc: WorkingCopy,
  plan: Plan,
  edits: EntryEdits,
  leftBehind: ReadonlyMap<Path, Entry>,
  asideName: (directory: Path) => Bytes,
): void {
  const losesDirectory = (path: Path): boolean =>
    ancestorsOf(path).some((above) => edits.has(above) && edits.get(above)?.kind !== "directory");
  const marked = wc.entries
    .withFlag(Flag.pending)
    .filter(
      ([path, { origin }]) => origin !== "repository" && losesDirectory(path) && wc.tree.stat(path),
    );
  for (const [before, entry] of [...leftBehind, ...marked]) {
    const properties = userProperties(currentProperties(entry));
    if (!guardsContent(properties)) continue;
    const path = finalPath(plan, before, asideName);
    markParentsAdded(wc, edits, path);
    if (!editedEntry(wc, edits, path)) markAdded(wc, edits, path, { properties, kind: entry.kind });
  }
}
