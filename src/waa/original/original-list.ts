/** Reads the text entry list of FSVS 1.2. */
import { fromBuffer, type Bytes } from "../../model/text/bytes.ts";
import { NO_MD5, NO_URL, type Entry } from "../../model/entry.ts";
import { MAX_DEPTH } from "../../model/limits.ts";
import { deviceNumber, isDevice, kindOfMode, SECOND } from "../../model/metadata.ts";
import { isLegalName, join, ROOT, type Path } from "../../model/path.ts";
import { NO_PROPERTIES } from "../../model/properties.ts";
import { DamagedList } from "../list/damaged-list.ts";

export const OriginalFlag = {
  unversion: 1,
  add: 2,
  check: 4,
  sendProperties: 8,
  copyBase: 0x10,
  copyChild: 0x20,
  conflict: 0x40,
} as const;

export interface OriginalRecord {
  readonly entry: Entry;
  readonly flags: number;
}

const HEADER = /^6 64 (\d{1,9}) \d+ \d+ \d+ *\$?\n$/;
const RECORD = new RegExp(
  "^([0-7]{1,7}) +([\\da-f]{1,16}) +([\\da-f]{1,16}) ([\\da-f]{1,8}) " +
    "(?:nd|[cb]dev:0x([\\da-f]{1,8}):0x([\\da-f]{1,8})) (x|[\\da-f]{32}) " +
    "(\\d{1,18}) (-?\\d{1,9}) " +
    "(\\d{1,5}) [\\da-f]+ (-?\\d{1,20}) (\\d+) \\d+ (-?\\d{1,10}) (-?\\d{1,10}) (.*)$",
  "s",
);

export const isOriginalList = (data: Buffer): boolean =>
  HEADER.test(data.toString("latin1", 0, 64));

const secondsFromHex = (hex: string): bigint => BigInt.asIntN(64, BigInt(`0x${hex}`)) * SECOND;

function originOf(flags: number): Entry["origin"] {
  if (flags & OriginalFlag.copyBase) return "copy";
  if (flags & OriginalFlag.copyChild) return "copied";
  return flags & OriginalFlag.add ? "added" : "repository";
}

function parseRecord(
  text: Bytes,
  writtenAt: bigint,
): (OriginalRecord & { parent: number; name: Bytes }) | undefined {
  const fields = RECORD.exec(text);
  if (!fields) return undefined;
  const [, mode = "", ctime = "", mtime = "", flagText = "", major = "0", minor = "0"] = fields;
  const [md5 = "", size = "", revision, url, inode = "", parent, uid, gid, name = ""] =
    fields.slice(7);
  const kind = kindOfMode(parseInt(mode, 8));
  const flags = parseInt(flagText, 16);
  if (!kind || Number(url) > 0xffff) return undefined;

  const changedAt = BigInt.asIntN(64, secondsFromHex(ctime));
  const copied = flags & (OriginalFlag.copyBase | OriginalFlag.copyChild);
  // A change in the second in which the entry was read would not show in its times.
  const settled = changedAt + 2n * SECOND < writtenAt && !(flags & OriginalFlag.check);
  // _build-new-list reads no file, so there the times are all that can be compared.
  const unread = md5 === NO_MD5 && revision === "-1";
  const entry: Entry = {
    kind,
    metadata: {
      mode: parseInt(mode, 8) & 0o7777,
      uid: Number(uid) >>> 0,
      gid: Number(gid) >>> 0,
      mtime: secondsFromHex(mtime),
    },
    size: isDevice(kind) ? deviceNumber(BigInt(`0x${major}`), BigInt(`0x${minor}`)) : BigInt(size),
    md5: md5 === "x" ? NO_MD5 : md5,
    stamp: {
      inode: BigInt.asUintN(64, BigInt(inode)),
      ctime: changedAt,
      verified: !copied && (settled || unread),
    },
    url: copied ? NO_URL : Number(url),
    revision: Math.max(Number(revision), 0),
    origin: originOf(flags),
    properties: NO_PROPERTIES,
    unversioned: (flags & OriginalFlag.unversion) !== 0,
    wholeSeconds: true,
    // The old list does not record new entries, so read every directory until a commit has.
    unlisted: kind === "directory" ? "new" : undefined,
  };
  return { entry, flags, parent: Number(parent), name };
}

/** Returns the records by path, each after its parent. `writtenAt` is the list file's mtime. */
export function parseOriginalList(
  data: Buffer,
  location: Bytes,
  writtenAt: bigint,
): Map<Path, OriginalRecord> {
  const count = Number(HEADER.exec(data.toString("latin1", 0, 64))?.[1]);
  const texts = fromBuffer(data.subarray(64)).split("\0\n");
  if (texts.pop() !== "" || texts.length !== count || count === 0) throw new DamagedList(location);

  const records = new Map<Path, OriginalRecord>();
  const directories = new Map<number, { path: Path; depth: number }>();
  texts.forEach((text, index) => {
    const record = parseRecord(text, writtenAt);
    const parent = record && directories.get(record.parent);
    const path = record && parent ? join(parent.path, record.name) : ROOT;
    const fits =
      index === 0
        ? record?.parent === 0 && record.entry.kind === "directory"
        : parent && parent.depth < MAX_DEPTH && isLegalName(record.name) && !records.has(path);
    if (!record || !fits) throw new DamagedList(location, `is damaged in record ${index + 1}`);
    records.set(path, record);
    if (record.entry.kind === "directory")
      directories.set(index + 1, { path, depth: parent ? parent.depth + 1 : 0 });
  });
  return records;
}
