/**
 * Checksums of the blocks of large files, so that a commit sends only the blocks that changed.
 * They are a cache, filed under the content's MD5, and the server verifies what is built from them.
 */
import type { Location } from "../config/location.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { CHUNK_BYTES } from "../sys/filesystem/file.ts";
import { makeFolders, readIfPresent, removeFile, replaceFile } from "../sys/filesystem/files.ts";
import { checksum } from "../sys/libraries/hash.ts";
import { ByteBuilder } from "./byte-builder.ts";
import { pack, unpack } from "./container.ts";

/** Below this, sending the whole file costs little. */
export const LARGE_FILE_BYTES = 2 << 20;

const fileFor = (location: Location, md5: string): Bytes => `${location.waa}/blocks/${md5}`;

/** Computes the block checksums of content that arrives in pieces of any length. */
export class BlockSummer {
  private readonly sums = new ByteBuilder(64);
  private partial: Buffer = Buffer.alloc(0);

  private sum(block: Buffer): void {
    const at = this.sums.reserve(8);
    this.sums.buffer.writeBigUInt64LE(checksum(block), at);
  }

  write(chunk: Buffer): void {
    let rest = this.partial.length > 0 ? Buffer.concat([this.partial, chunk]) : chunk;
    for (; rest.length >= CHUNK_BYTES; rest = rest.subarray(CHUNK_BYTES)) {
      this.sum(rest.subarray(0, CHUNK_BYTES));
    }
    this.partial = Buffer.from(rest);
  }

  /** Whether the last whole block is the same as the one at its place in `old`. */
  lastBlockIsIn(old: Buffer): boolean {
    const { buffer, length } = this.sums;
    if (this.partial.length > 0 || length > old.length) return false;
    return buffer.compare(old, length - 8, length, length - 8, length) === 0;
  }

  save(location: Location, md5: string): void {
    makeFolders(`${location.waa}/blocks`, 0o700);
    replaceFile(fileFor(location, md5), pack([this.sums.finish()]));
  }
}

export function loadBlockSums(location: Location, md5: string): Buffer | undefined {
  const data = readIfPresent(fileFor(location, md5));
  const sections = data && unpack(data);
  return Array.isArray(sections) ? sections[0] : undefined;
}

export function dropBlockSums(location: Location, md5: string): void {
  removeFile(fileFor(location, md5));
}
