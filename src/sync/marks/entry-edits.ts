/** Helps to build edits to the entry list in which every entry has a parent directory. */
import {
  blankEntry,
  type Entry,
  type EntryEdits,
  NO_STAMP,
  NO_URL,
  withPending,
} from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import type { Kind } from "../../model/metadata.ts";
import { ancestorsOf, dotted, type Path } from "../../model/path.ts";
import { NO_PROPERTIES, type Properties } from "../../model/properties.ts";
import { NewEntries } from "../../scan/new-entries.ts";
import { notFound } from "../../scan/scan.ts";
import { causeOf } from "../../working-copy/boundary/boundary.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

interface Addition {
  readonly url?: number | undefined;
  /** These are set on top of the properties from the entry's group. */
  readonly properties?: Properties;
  /** If this is given, the entry need not be on disk yet. */
  readonly kind?: Kind;
}

/** The entry at a path once `edits` are applied. */
export function editedEntry(wc: WorkingCopy, edits: EntryEdits, path: Path): Entry | undefined {
  const edit = edits.get(path);
  if (edit !== undefined) return edit ?? undefined;
  return ancestorsOf(path).some((above) => edits.get(above) === null)
    ? undefined
    : wc.entries.get(path);
}

function addedEntry(
  wc: WorkingCopy,
  path: Path,
  { url = NO_URL, properties = NO_PROPERTIES, kind }: Addition,
): Entry {
  const found = new NewEntries(wc.tree, wc.rules());
  const stat = wc.tree.stat(path);
  if (!stat && !kind) throw notFound(path);
  const exclusion = wc.boundary.exclusionAt(path);
  if (exclusion) throw new FsvsError(`${dotted(path)} cannot be versioned: ${causeOf(exclusion)}`);
  if (stat && !found.canBeVersioned(path, stat)) {
    throw new FsvsError(
      `${dotted(path)} cannot be versioned: it is a socket, ` +
        "a FIFO that the option keep leaves out, or a file of fsvs itself",
    );
  }
  const automatic = stat
    ? wc.rules().groups.propertiesOf(found.groupOf(path, stat))
    : NO_PROPERTIES;
  wc.remotes.approveLocal(automatic);
  // Record the inode, so that the file is recognised if it is renamed before the commit.
  const stamp = stat ? { inode: stat.inode, ctime: stat.ctime, verified: false } : NO_STAMP;
  const blank = blankEntry(kind ?? stat?.kind ?? "file", stat);
  return withPending(
    { ...blank, stamp, origin: "added", url },
    new Map([...automatic, ...properties]),
  );
}

/** Marks the unversioned directories above a path to be added. */
export function markParentsAdded(wc: WorkingCopy, edits: EntryEdits, path: Path): void {
  for (const parent of ancestorsOf(path)) {
    const entry = editedEntry(wc, edits, parent);
    if (!entry) edits.set(parent, addedEntry(wc, parent, { kind: "directory" }));
    else if (entry.kind !== "directory") {
      throw new FsvsError(
        `cannot mark ${dotted(path)}: ${dotted(parent)} is versioned as a ${entry.kind}`,
        "commit that change first",
      );
    }
  }
}

/** Marks an unversioned path to be added. */
export function markAdded(
  wc: WorkingCopy,
  edits: EntryEdits,
  path: Path,
  addition: Addition = {},
): Entry {
  const entry = addedEntry(wc, path, addition);
  markParentsAdded(wc, edits, path);
  edits.set(path, entry);
  return entry;
}

export function dropEditsBelowRemovals(edits: EntryEdits): void {
  for (const path of edits.keys()) {
    if (ancestorsOf(path).some((above) => edits.get(above) === null)) edits.delete(path);
  }
}
