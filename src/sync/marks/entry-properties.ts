/** Sets and deletes the properties of entries, for the next commit to send. */
import { currentProperties, type EntryEdits, withPending } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, type Path } from "../../model/path.ts";
import {
  isDerived,
  NO_PROPERTIES,
  type Properties,
  Property,
  withGuards,
} from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { checkUserProperty } from "../../model/user-property.ts";
import { notFound } from "../../scan/scan.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { editedEntry, markAdded } from "./entry-edits.ts";

function wouldBePiped({ secrets, tree }: WorkingCopy, path: Path): boolean {
  if (secrets.guardsAt(path).has(Property.commitPipe)) return true;
  const stat = tree.stat(path);
  if (stat?.kind !== "file") return false;
  return (
    (secrets.isEncrypting() && secrets.isPrivate(path, stat)) ||
    secrets.guardsFor(path, stat).has(Property.commitPipe)
  );
}

/**
 * Sets a property, or deletes it if `value` is null. An unversioned path is marked to be
 * added, pinned to `url`.
 */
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
  // Release only paths that would be piped now. Others must still get a pipe
  // if they need one later.
  const released = releases ? paths.filter((path) => wouldBePiped(wc, path)) : [];
  const storesAgain = name === Property.store && (value ?? "full") === "full";
  for (const path of paths) {
    // The file is gone, and only its remembered guards are left. They are cleared below.
    if (
      (releases || storesAgain) &&
      wc.memory.all.has(path) &&
      !wc.entries.get(path) &&
      !wc.tree.stat(path)
    )
      continue;
    if (!wc.entries.get(path) && wc.secrets.isPurged(path))
      throw new FsvsError(
        `cannot change a property of ${dotted(path)}: it was purged`,
        `to version it again, run ${commandFor(wc.location, "add", path)} first`,
      );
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
  // wc.save has just remembered the removed guards, as it always does. Here the
  // user wants them gone.
  for (const path of released) wc.memory.setGuards(path, NO_PROPERTIES);
  for (const path of storesAgain ? paths : [])
    if (wc.memory.guardsOf(path)?.has(Property.store)) wc.memory.setGuards(path, undefined);
  wc.memory.store();
}

/**
 * Returns a path's properties, including uncommitted changes and any remembered guards
 * that it will get back.
 */
export function propertiesAt(wc: WorkingCopy, path: Path): Properties {
  const entry = wc.entries.get(path);
  if (!entry && !wc.tree.stat(path)) throw notFound(path);
  return withGuards(entry ? currentProperties(entry) : NO_PROPERTIES, wc.secrets.remembered(path));
}
