/** The two encodings inside a revision: tables of names and values, and svndiff version 2. */
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { CHUNK_BYTES } from "../../sys/filesystem/file.ts";
import { compressIfShorter } from "../../sys/libraries/lz4.ts";

/** Encodes properties, or the entries of a directory. */
export function encodeTable(table: ReadonlyMap<Bytes, Bytes>): Buffer {
  const rows = [...table]
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .map(([key, value]) => `K ${key.length}\n${key}\nV ${value.length}\n${value}\n`);
  return toBuffer(`${rows.join("")}END\n`);
}

export const DELTA_HEADER = "SVN\x02";
const NEW_DATA = 0x80;
/** A length below this fits into the instruction's own byte. */
const SHORT_LENGTH = 64;

/** Seven bits to a byte, the highest first. All bytes but the last have their top bit set. */
function encodeNumber(number: number): number[] {
  const bytes = [number & 0x7f];
  for (let rest = number >> 7; rest > 0; rest >>= 7) bytes.unshift((rest & 0x7f) | 0x80);
  return bytes;
}

let scratch: Buffer | undefined;

/** Returns what a window stores for the data. The result is valid until the next call. */
export const windowBody = (data: Buffer): Buffer =>
  compressIfShorter(data, (scratch ??= Buffer.allocUnsafeSlow(CHUNK_BYTES))) ?? data;

/** Encodes the start of a window that has no source. Its body follows. */
export function windowHeader(size: number, bodySize: number): Bytes {
  const length = encodeNumber(size);
  const instruction = size < SHORT_LENGTH ? [NEW_DATA | size] : [NEW_DATA, ...length];
  // Each section starts with its full length. If as many bytes follow, they are not compressed.
  const instructions = [instruction.length, ...instruction];
  const source = [0, 0];
  const sections = [instructions.length, ...encodeNumber(length.length + bodySize)];
  return String.fromCharCode(...source, ...length, ...sections, ...instructions, ...length);
}
