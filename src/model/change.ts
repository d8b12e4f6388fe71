import type { ChangeSet } from "./change-set.ts";
import { type Entry, isCopied, storedXattrs } from "./entry.ts";
import {
  type FileStat,
  isDevice,
  type Metadata,
  MICROSECOND,
  SECOND,
  wholeUnits,
} from "./metadata.ts";
import type { Path } from "./path.ts";
import { changesBetween, type Properties, Property, userProperties } from "./properties.ts";
import type { Bytes } from "./text/bytes.ts";
import type { Xattrs } from "./xattrs.ts";

/**
 * The ways in which two states of an entry differ, as bits. A replaced entry is new and deleted.
 */
export const Change = {
  new: 1,
  deleted: 2,
  content: 4,
  /** The stamp differs and the content was not compared. */
  maybe: 8,
  /** A directory gained or lost entries. */
  children: 0x10,
  mtime: 0x20,
  owner: 0x40,
  group: 0x80,
  mode: 0x100,
  properties: 0x200,
  xattrs: 0x400,
  hardlink: 0x800,
  /* The remaining bits are marks that the user or an update left on the entry. */
  added: 0x1000,
  unversioned: 0x2000,
  copied: 0x4000,
  conflict: 0x8000,
} as const satisfies Record<string, ChangeSet>;

export const REPLACED: ChangeSet = Change.new | Change.deleted;
export const PERMISSIONS: ChangeSet =
  Change.owner | Change.group | Change.mode | Change.xattrs | Change.hardlink;
export const ANY_CHANGE: ChangeSet = 0xffff;

/** How the disk differs from the entry list at one path. */
export interface LocalChange {
  readonly path: Path;
  /** This is undefined for a new entry. */
  readonly entry: Entry | undefined;
  /** This is undefined for a deleted entry. */
  readonly stat: FileStat | undefined;
  readonly changes: ChangeSet;
  /** The extended attributes on disk, if they were read. */
  readonly xattrs?: Xattrs | undefined;
  /** If Change.hardlink is set, this is the new value of fsvs:hardlink; undefined removes it. */
  readonly hardlink?: Bytes | undefined;
  /** The output and exit code of a registered command that has just run. */
  readonly output?: { readonly file: Bytes; readonly exitCode: number } | undefined;
  /** For a new hard link, the properties that guard the file's content under its other names. */
  readonly guards?: Properties | undefined;
  /** The group that the patterns give a new entry. */
  readonly group?: Bytes | undefined;
}

/** The repository keeps times to the microsecond, so finer differences do not count. */
export function metadataChanges(from: Metadata, to: Metadata, wholeSeconds = false): ChangeSet {
  const unit = wholeSeconds ? SECOND : MICROSECOND;
  const sameTime =
    from.mtime === to.mtime || wholeUnits(from.mtime, unit) === wholeUnits(to.mtime, unit);
  return (
    (sameTime ? 0 : Change.mtime) |
    (from.mode === to.mode ? 0 : Change.mode) |
    (from.uid === to.uid ? 0 : Change.owner) |
    (from.gid === to.gid ? 0 : Change.group)
  );
}

/** Picks the fields of `metadata` that the bits of `changes` name. */
export const changedFields = (metadata: Metadata, changes: ChangeSet): Partial<Metadata> => ({
  ...(changes & Change.mtime ? { mtime: metadata.mtime } : {}),
  ...(changes & Change.mode ? { mode: metadata.mode } : {}),
  ...(changes & Change.owner ? { uid: metadata.uid } : {}),
  ...(changes & Change.group ? { gid: metadata.gid } : {}),
});

/** Compares two stored states of a path. */
export function entryChanges(from: Entry | undefined, to: Entry | undefined): ChangeSet {
  if (!from || !to) return (from ? Change.deleted : 0) | (to ? Change.new : 0);
  if (from.kind !== to.kind || (isDevice(to.kind) && from.size !== to.size)) return REPLACED;
  const hasContent = to.kind === "file" || to.kind === "link";
  const properties = changesBetween(userProperties(from.properties), userProperties(to.properties));
  const sameLink = from.properties.get(Property.hardlink) === to.properties.get(Property.hardlink);
  return (
    metadataChanges(from.metadata, to.metadata, from.wholeSeconds || to.wholeSeconds) |
    (hasContent && from.md5 !== to.md5 ? Change.content : 0) |
    (properties.size > 0 ? Change.properties : 0) |
    (storedXattrs(from) === storedXattrs(to) ? 0 : Change.xattrs) |
    (sameLink ? 0 : Change.hardlink)
  );
}

export const marksOf = (entry: Entry): ChangeSet =>
  (entry.origin === "added" ? Change.added : 0) |
  (isCopied(entry) ? Change.copied : 0) |
  (entry.unversioned ? Change.unversioned : 0) |
  (entry.conflict ? Change.conflict : 0) |
  (entry.pendingProperties ? Change.properties : 0);
