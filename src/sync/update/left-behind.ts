/** A file that an update leaves behind as a new one must not lose the pipe that keeps it secret. */
import type { Bytes } from "../../model/bytes.ts";
import { currentProperties, type Entry, type EntryEdits } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { ancestorsOf, below, dotted, join, parentOf, type Path } from "../../model/path.ts";
import { guardsContent, userProperties } from "../../model/properties.ts";
import { Flag } from "../../waa/record.ts";
import { editedEntry, markAdded, markParentsAdded } from "../entry-edits.ts";
import type { Plan } from "../plan/plan.ts";
import type { WorkingCopy } from "../working-copy.ts";

/** Where a file will be, if a directory above it has to make way for another kind of entry. */
function finalPath(path: Path, asideNameOf: (directory: Path) => Bytes | undefined): Path {
  for (const directory of ancestorsOf(path)) {
    const keepAs = asideNameOf(directory);
    if (keepAs !== undefined)
      return join(join(parentOf(directory), keepAs), below(path, directory));
  }
  return path;
}

/** Nothing can be marked below a directory that stays where the list has another kind of entry. */
function requireMarkable(wc: WorkingCopy, edits: EntryEdits, path: Path): void {
  const blocker = ancestorsOf(path).find(
    (above) => (editedEntry(wc, edits, above)?.kind ?? "directory") !== "directory",
  );
  if (blocker === undefined) return;
  throw new FsvsError(
    `cannot update ${dotted(blocker)}: it is no directory in the repository any more, ` +
      `and ${dotted(path)} would lose the properties that keep its content back`,
    "move the directory away, or have it kept as NAME.mine with -o conflict=both",
  );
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
  const renamed = new Map(
    plan.removals.flatMap(({ path, keepAs }) => (keepAs === undefined ? [] : [[path, keepAs]])),
  );
  // The name must be settled now, and not when the directory turns out not to be empty.
  const asideNameOf = (directory: Path): Bytes | undefined => {
    const write = plan.writes.get(directory);
    if (!write || write.entry.kind === "directory") return renamed.get(directory);
    const keepAs = write.keepAs ?? asideName(directory);
    plan.write({ ...write, keepAs });
    return keepAs;
  };
  for (const [before, entry] of [...leftBehind, ...marked]) {
    const properties = userProperties(currentProperties(entry));
    if (!guardsContent(properties)) continue;
    const path = finalPath(before, asideNameOf);
    requireMarkable(wc, edits, path);
    markParentsAdded(wc, edits, path);
    if (!editedEntry(wc, edits, path)) markAdded(wc, edits, path, { properties, kind: entry.kind });
  }
}
