/** Works out the properties of a committed node, and which of them have to be sent. */
import type { Bytes } from "../../../model/text/bytes.ts";
import { Change, type LocalChange, metadataChanges } from "../../../model/change.ts";
import { baseXattrs, currentProperties, storedXattrs } from "../../../model/entry.ts";
import { checkPropertySize } from "../../../model/limits.ts";
import { type FileStat, isDevice } from "../../../model/metadata.ts";
import { nameOf, ROOT } from "../../../model/path.ts";
import {
  changesBetween,
  guardsContent,
  NO_PROPERTIES,
  type Properties,
  Property,
  TAG_PREFIX,
  userProperties,
  withGuards,
} from "../../../model/properties.ts";
import { carryOver, type Xattrs } from "../../../model/xattrs.ts";
import { ALL_METADATA, metadataProperties } from "../../../repo/metadata-properties.ts";
import { Names } from "../../../repo/names.ts";
import { readXattrs } from "../../../scan/compare.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { CommitItem } from "../planner.ts";

export function setOrDelete(
  properties: Map<Bytes, Bytes>,
  name: Bytes,
  value: Bytes | undefined,
): void {
  if (value) properties.set(name, value);
  else properties.delete(name);
}

/** The properties that the user has chosen for the node, directly or through its group. */
function ownProperties(wc: WorkingCopy, { entry, changes, group }: LocalChange): Properties {
  const automatic = wc.rules().groups.propertiesOf(group);
  if (!entry) return automatic;
  const own =
    changes & Change.deleted ? userProperties(currentProperties(entry)) : currentProperties(entry);
  return automatic.size === 0 || guardsContent(own) ? own : new Map([...automatic, ...own]);
}

/**
 * Adds the guards that the file needs, such as an encrypting pipe. `stat` decides
 * whether it is private.
 */
export function guarded(
  wc: WorkingCopy,
  change: LocalChange,
  stat: FileStat | undefined,
  properties: Properties,
): Properties {
  if (stat?.kind !== "file" || guardsContent(properties)) return properties;
  // A command's output is in a private temporary file, whose mode doesn't make it a secret.
  const asSeen = change.output ? { ...stat, mode: 0o644 } : stat;
  return withGuards(properties, wc.secrets.guardsFor(change.path, asSeen, change.guards));
}

/** Returns the node's own properties, plus the guards that it needs according to the scan. */
export const chosenProperties = (wc: WorkingCopy, { change }: CommitItem): Properties =>
  guarded(wc, change, change.stat, ownProperties(wc, change));

/**
 * Returns the node's properties, except those that describe its content, and the
 * `localXattrs` for its new entry.
 */
export function nodeProperties(
  wc: WorkingCopy,
  item: CommitItem,
): { properties: Map<Bytes, Bytes>; localXattrs: Xattrs | undefined } {
  const { change, base } = item;
  const properties = new Map(chosenProperties(wc, item));
  if (change.path === ROOT) {
    // Tags belong to one URL, so keep exactly those that the target URL has.
    for (const name of properties.keys()) if (name.startsWith(TAG_PREFIX)) properties.delete(name);
    for (const [name, value] of base?.properties ?? [])
      if (name.startsWith(TAG_PREFIX)) properties.set(name, value);
  }
  if (change.changes & Change.hardlink) setOrDelete(properties, Property.hardlink, change.hardlink);

  const old = change.changes & Change.deleted ? undefined : change.entry;
  const unread = (!base || change.entry?.origin === "added") && !change.output;
  const disk =
    change.xattrs ?? (wc.rules().xattrs && unread ? readXattrs(wc.tree, change.path) : undefined);
  if (disk === undefined) return { properties, localXattrs: old?.localXattrs };
  const stored = old ? carryOver(baseXattrs(old), disk, storedXattrs(old)) : disk;
  checkPropertySize(Property.xattrs, stored.length, change.path);
  setOrDelete(properties, Property.xattrs, stored);
  return { properties, localXattrs: disk === stored ? undefined : disk };
}

/**
 * Returns only the properties that changed, because each one that is sent
 * costs the repository time.
 */
export function propertiesToSend(
  wc: WorkingCopy,
  item: CommitItem,
  properties: Properties,
  stat: FileStat,
): Map<Bytes, Bytes | null> {
  const { change, base, action } = item;
  const { kind = "file" } = stat;
  const sent = changesBetween(base?.properties ?? NO_PROPERTIES, properties);
  for (const [name, value] of base ? (change.entry?.pendingProperties ?? []) : []) {
    if (value === null && !properties.has(name)) sent.set(name, null);
  }
  const changed = base
    ? metadataChanges(
        base.metadata,
        stat,
        base.wholeSeconds && !(change.changes & Change.content),
      ) | (base.unsent ?? 0)
    : ALL_METADATA;
  for (const [name, value] of metadataProperties(kind, stat, changed, wc.remotes.accounts()))
    sent.set(name, value);
  if (!base && (kind === "link" || isDevice(kind))) sent.set(Property.special, "*");
  if (!base && kind === "fifo") sent.set(Property.fifo, "*");
  const name = nameOf(change.path);
  if (action === "add" && Names.isDigest(wc.remotes.names().storePath(name)))
    sent.set(Property.name, Names.spellOut(name));
  else if (item.copyFrom && Names.isDigest(wc.remotes.names().storePath(item.copyFrom.path)))
    sent.set(Property.name, null);
  return sent;
}
