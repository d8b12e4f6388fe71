/** Setting and deleting the properties of entries, for the next commit to send. */
import type { Bytes } from "../../model/text/bytes.ts";
import { currentProperties, type EntryEdits, withPending } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import type { Path } from "../../model/path.ts";
import {
  isDerived,
  NO_PROPERTIES,
  type Properties,
  Property,
  withGuards,
} from "../../model/properties.ts";
import { checkUserProperty } from "../../model/user-property.ts";
import { notFound } from "../../scan/scan.ts";
import { editedEntry, markAdded } from "./entry-edits.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

function wouldBePiped({ secrets, tree }: WorkingCopy, path: Path): boolean {
  if (secrets.guardsAt(path).has(Property.commitPipe)) return true;
  const stat = tree.stat(path);
  if (stat?.kind !== "file") return false;
  return (
    (secrets.isEncrypting() && secrets.isPrivate(path, stat)) ||
    secrets.guardsFor(path, stat).has(Property.commitPipe)
  );
}

/** A null value deletes. A path that is not versioned is marked to be added, pinned to `url`. */
export function changeProperty(
  wc: LockedWorkingCopy,
  paths: readonly Path[],
  name: Bytes,
  value: Bytes | null,
  url?: number,
): void {
  if (isDerived(name))
    throw new FsvsError(
      `fsvs itself maintains the property ${name}`,
      "change the entry on disk instead",
    );
  if (value !== null) {
    checkUserProperty(name, value);
    if (name.startsWith("svn:"))
      wc.context.warnings.warn(
        "propname-reserved",
        `the property name ${name} is reserved for Subversion`,
      );
  }
  const edits: EntryEdits = new Map();
  const releases = name === Property.commitPipe && value === null;
  // A path that has no pipe now must not be exempt from one that it is due later.
  const released = releases ? paths.filter((path) => wouldBePiped(wc, path)) : [];
  const storesAgain = name === Property.store && (value ?? "full") === "full";
  for (const path of paths) {
    // A pipe that waits for a deleted file to come back.
    if (
      (releases || storesAgain) &&
      wc.memory.all.has(path) &&
      !wc.entries.get(path) &&
      !wc.tree.stat(path)
    )
      continue;
    const entry = editedEntry(wc, edits, path) ?? markAdded(wc, edits, path, { url });
    const pending = new Map(entry.pendingProperties);
    if (value === null && !entry.properties.has(name) && entry.origin === "added")
      pending.delete(name);
    else if (value !== null || entry.properties.has(name) || pending.has(name))
      pending.set(name, value);
    const pinned = entry.origin === "added" ? (url ?? entry.url) : entry.url;
    edits.set(path, withPending({ ...entry, url: pinned }, pending));
  }
  if (value !== null) wc.remotes.approveLocal(new Map([[name, value]]));
  wc.save(edits);
  // The save has remembered what was taken away, as it does for every other command.
  for (const path of released) wc.memory.setGuards(path, NO_PROPERTIES);
  for (const path of storesAgain ? paths : [])
    if (wc.memory.guardsOf(path)?.has(Property.store)) wc.memory.setGuards(path, undefined);
  wc.memory.store();
}

/** With the changes that wait for a commit. A new file has just the pipe that it gets back. */
export function propertiesAt(wc: WorkingCopy, path: Path): Properties {
  const entry = wc.entries.get(path);
  if (!entry && !wc.tree.stat(path)) throw notFound(path);
  return withGuards(entry ? currentProperties(entry) : NO_PROPERTIES, wc.secrets.remembered(path));
}
