import type { Bytes } from "../../model/text/bytes.ts";
import { kindOfMode, SECOND, type FileStat } from "../../model/metadata.ts";
import { ENOENT, systemError } from "../errno.ts";
import { bind, cString, native } from "../ffi.ts";

const nativeStat = bind<[number, Buffer, Buffer], number>(
  native,
  "int fsvs_stat(int, void*, void*)",
);

const STAT_BYTES = 64;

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
