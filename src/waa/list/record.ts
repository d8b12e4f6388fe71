/** Encodes an entry as a fixed-width record, mirrored in native/fsvs.h, and its text. */
import type { ChangeSet } from "../../model/change-set.ts";
import { type Entry, NO_MD5, type Source } from "../../model/entry.ts";
import { present } from "../../model/errors.ts";
import { kindOfMode, SECOND, TYPE_BITS, wholeUnits } from "../../model/metadata.ts";
import { NO_PROPERTIES, Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { decodeOrDamaged } from "./damaged-list.ts";

export const RECORD_BYTES = 72;

export const Field = {
  inode: 0,
  size: 8,
  ctime: 16,
  mtimeSeconds: 24,
  url: 30,
  md5: 32,
  /* A directory has these two counts in place of the MD5. */
  recordsBelow: 32,
  textBelow: 36,
  mtimeNanoseconds: 48,
  textLength: 52,
  uid: 56,
  gid: 60,
  revision: 64,
  mode: 68,
  flags: 70,
} as const;

export const Flag = {
  unverified: 1,
  wholeSeconds: 2,
  pending: 4,
  absent: 8,
  hasNew: 16,
  hasIgnored: 32,
  unversioned: 64,
  untimed: 512,
  /* These repeat facts from the side data, so that a search need not parse it. */
  unsent: 1024,
  hardlink: 128,
  command: 256,
} as const;

const ORIGINS = ["repository", "added", "copy", "copied"] as const;
const ORIGIN_SHIFT = 14;
const MAX_SECONDS = 2n ** 47n - 1n;

/** The fields that few entries have. They follow the name's NUL, as JSON in a byte string. */
interface SideData {
  properties?: [Bytes, Bytes][] | undefined;
  pending?: [Bytes, Bytes | null][] | undefined;
  copyFrom?: Source | undefined;
  conflict?: readonly Bytes[] | undefined;
  localXattrs?: string | undefined;
  unsent?: ChangeSet | undefined;
}

export const isDirectoryRecord = (records: Buffer, at: number): boolean =>
  ((records[at + Field.mode + 1] ?? 0) & 0xf0) === TYPE_BITS.directory >> 8;

export function encodeText(name: Bytes, entry: Entry): Bytes {
  const { properties, pendingProperties, copyFrom, conflict, localXattrs, unsent } = entry;
  const ordinary =
    !unsent && !pendingProperties && !copyFrom && !conflict && localXattrs === undefined;
  if (ordinary && properties.size === 0) return `${name}\0`;
  const side: SideData = {
    properties: properties.size > 0 ? [...properties] : undefined,
    pending: pendingProperties && [...pendingProperties],
    copyFrom,
    conflict,
    localXattrs,
    unsent,
  };
  return `${name}\0${JSON.stringify(side)}`;
}

function flagsOf(entry: Entry): number {
  const pending =
    entry.origin !== "repository" || entry.unversioned || entry.conflict || entry.pendingProperties;
  const command =
    entry.properties.has(Property.command) || entry.pendingProperties?.has(Property.command);
  return (
    (entry.stamp.verified ? 0 : Flag.unverified) |
    (entry.wholeSeconds ? Flag.wholeSeconds : 0) |
    (pending ? Flag.pending : 0) |
    (entry.absent ? Flag.absent : 0) |
    (entry.unlisted === "new" ? Flag.hasNew : 0) |
    (entry.unlisted === "ignored" ? Flag.hasIgnored : 0) |
    (entry.unversioned ? Flag.unversioned : 0) |
    (entry.properties.has(Property.hardlink) ? Flag.hardlink : 0) |
    (entry.untimed ? Flag.untimed : 0) |
    (command ? Flag.command : 0) |
    (entry.unsent ? Flag.unsent : 0) |
    (ORIGINS.indexOf(entry.origin) << ORIGIN_SHIFT)
  );
}

/** Writes a record. A directory's counts are left at zero. */
export function encodeRecord(into: Buffer, at: number, entry: Entry, textLength: number): void {
  const { mode, uid, gid, mtime } = entry.metadata;
  const seconds = wholeUnits(mtime, SECOND);
  const stored =
    seconds > MAX_SECONDS ? MAX_SECONDS : seconds < -MAX_SECONDS ? -MAX_SECONDS : seconds;
  into.writeBigUInt64LE(entry.stamp.inode, at + Field.inode);
  into.writeBigInt64LE(BigInt.asIntN(64, entry.size), at + Field.size);
  into.writeBigInt64LE(entry.stamp.ctime, at + Field.ctime);
  into.writeIntLE(Number(stored), at + Field.mtimeSeconds, 6);
  into.writeUInt16LE(entry.url, at + Field.url);
  into.fill(0, at + Field.md5, at + Field.md5 + 16);
  if (entry.kind !== "directory") into.write(entry.md5, at + Field.md5, 16, "hex");
  into.writeUInt32LE(Number(mtime - seconds * SECOND), at + Field.mtimeNanoseconds);
  into.writeUInt32LE(textLength, at + Field.textLength);
  into.writeUInt32LE(uid, at + Field.uid);
  into.writeUInt32LE(gid, at + Field.gid);
  into.writeUInt32LE(entry.revision, at + Field.revision);
  into.writeUInt16LE(TYPE_BITS[entry.kind] | mode, at + Field.mode);
  into.writeUInt16LE(flagsOf(entry), at + Field.flags);
}

const decodeSideData = (text: Bytes): Partial<Entry> =>
  decodeOrDamaged("of this working copy", () => {
    const { properties = [], pending, ...rest } = JSON.parse(text) as SideData;
    return {
      ...rest,
      properties: new Map(properties),
      pendingProperties: pending && new Map(pending),
    };
  });

/** `sideData` is the text after the name's NUL. */
export function decodeRecord(records: Buffer, at: number, sideData: Bytes): Entry {
  const mode = records.readUInt16LE(at + Field.mode);
  const flags = records.readUInt16LE(at + Field.flags);
  const kind = present(kindOfMode(mode), "kind of entry");
  const side: Partial<Entry> = sideData === "" ? {} : decodeSideData(sideData);
  const seconds = BigInt(records.readIntLE(at + Field.mtimeSeconds, 6));
  return {
    kind,
    metadata: {
      mode: mode & 0o7777,
      uid: records.readUInt32LE(at + Field.uid),
      gid: records.readUInt32LE(at + Field.gid),
      mtime: seconds * SECOND + BigInt(records.readUInt32LE(at + Field.mtimeNanoseconds)),
    },
    size: records.readBigInt64LE(at + Field.size),
    md5:
      kind === "directory" ? NO_MD5 : records.toString("hex", at + Field.md5, at + Field.md5 + 16),
    stamp: {
      inode: records.readBigUInt64LE(at + Field.inode),
      ctime: records.readBigInt64LE(at + Field.ctime),
      verified: !(flags & Flag.unverified),
    },
    url: records.readUInt16LE(at + Field.url),
    revision: records.readUInt32LE(at + Field.revision),
    origin: ORIGINS[flags >> ORIGIN_SHIFT] ?? "repository",
    properties: side.properties ?? NO_PROPERTIES,
    pendingProperties: side.pendingProperties,
    unversioned: (flags & Flag.unversioned) !== 0,
    copyFrom: side.copyFrom,
    conflict: side.conflict,
    localXattrs: side.localXattrs,
    unsent: side.unsent,
    absent: (flags & Flag.absent) !== 0,
    wholeSeconds: (flags & Flag.wholeSeconds) !== 0,
    untimed: (flags & Flag.untimed) !== 0,
    unlisted: flags & Flag.hasNew ? "new" : flags & Flag.hasIgnored ? "ignored" : undefined,
  };
}
