import { present } from "../../model/errors.ts";
import { type FileStat, kindOfMode, SECOND, TYPE_BITS, wholeUnits } from "../../model/metadata.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { ENOENT, systemError } from "../errno.ts";
import { bind, cString, native } from "../ffi.ts";

const nativeStat = bind<[number, Buffer, Buffer], number>(
  native,
  "int fsvs_stat(int, void*, void*)",
);

export const STAT_BYTES = 64;

const scratch = Buffer.alloc(STAT_BYTES);

export const viewOf = (buffer: Buffer): DataView =>
  new DataView(buffer.buffer, buffer.byteOffset, buffer.length);

const scratchView = viewOf(scratch);

/** Reads a `struct file_stat`. */
export function decodeStat(data: DataView, at: number): FileStat {
  const mode = data.getUint32(at + 36, true);
  const traits = data.getUint32(at + 60, true);
  return {
    kind: kindOfMode(mode),
    mode: mode & 0o7777,
    uid: data.getUint32(at + 40, true),
    gid: data.getUint32(at + 44, true),
    mtime: data.getBigInt64(at + 24, true) * SECOND + BigInt(data.getUint32(at + 32, true)),
    inode: data.getBigUint64(at, true),
    size: data.getBigUint64(at + 8, true),
    ctime: data.getBigInt64(at + 16, true),
    links: data.getUint32(at + 48, true),
    deviceMajor: data.getUint32(at + 52, true),
    deviceMinor: data.getUint32(at + 56, true),
    mayHaveHoles: (traits & 1) !== 0,
    immutable: (traits & 2) !== 0,
    mounted: (traits & 4) !== 0,
  };
}

/** The inverse of `decodeStat`, for an entry that has a kind. */
export function encodeStat(data: DataView, at: number, stat: FileStat): void {
  const seconds = wholeUnits(stat.mtime, SECOND);
  const set = (field: number, word: number): void => data.setUint32(at + field, word, true);
  data.setBigUint64(at, stat.inode, true);
  data.setBigUint64(at + 8, stat.size, true);
  data.setBigInt64(at + 16, stat.ctime, true);
  data.setBigInt64(at + 24, seconds, true);
  set(32, Number(stat.mtime - seconds * SECOND));
  set(36, TYPE_BITS[present(stat.kind, "kind")] | stat.mode);
  set(40, stat.uid);
  set(44, stat.gid);
  set(48, stat.links);
  set(52, stat.deviceMajor);
  set(56, stat.deviceMinor);
  set(60, Number(stat.mayHaveHoles) | (Number(stat.immutable) << 1) | (Number(stat.mounted) << 2));
}

/**
 * Returns undefined if the name does not exist. Links are not followed, and an empty name means the
 * descriptor itself.
 */
export function statAt(directory: number, name: Bytes, label: Bytes): FileStat | undefined {
  const errno = nativeStat(directory, cString(name), scratch);
  if (errno === 0) return decodeStat(scratchView, 0);
  if (errno === ENOENT) return undefined;
  throw systemError(`examine ${label}`, errno);
}
