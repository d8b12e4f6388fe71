/** Setting and deleting the properties of entries, for the next commit to send. */
import type { Bytes } from "../model/bytes.ts";
import { currentProperties, withPending, type EntryEdits } from "../model/entry.ts";
import { FsvsError } from "../model/errors.ts";
import type { Path } from "../model/path.ts";
import { isDerived, NO_PROPERTIES, type Properties } from "../model/properties.ts";
import { checkUserProperty } from "../model/user-property.ts";
import { notFound } from "../scan/scan.ts";
import { editedEntry, markAdded } from "./entry-edits.ts";
import type { LockedWorkingCopy } from "./locked-working-copy.ts";
import type { WorkingCopy } from "./working-copy.ts";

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
  for (const path of paths) {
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
}

/** With the changes that wait for a commit. A path that exists but is not versioned has none. */
export function propertiesAt(wc: WorkingCopy, path: Path): Properties {
  const entry = wc.entries.get(path);
  if (!entry && !wc.tree.stat(path)) throw notFound(path);
  return entry ? currentProperties(entry) : NO_PROPERTIES;
}
