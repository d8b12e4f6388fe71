/** Finds files that share much of their content, by cutting it into blocks as Manber proposed. */
import { lazy } from "../../model/lazy.ts";
import type { Path } from "../../model/path.ts";
import type { Sink } from "../../sys/filesystem/file.ts";

/** A block ends where the six top bits of a rolling hash are 0, so it is about this long. */
const BLOCK_BYTES = 64;
/** A smaller file has too few blocks to be judged by them. */
export const SMALLEST_FILE = 4 * BLOCK_BYTES;
/** A large file is compared by a sample of about this many blocks. */
const SAMPLES = 1024;
/** A block that is in more files than this says nothing about any of them. */
const FILES_PER_BLOCK = 32;
const LEAST_SHARE = 0.5;

function scramble(value: number): number {
  const mixed = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
}

const byteHashes = lazy(() => Int32Array.from({ length: 256 }, (_, byte) => scramble(byte + 1)));

/** The content decides where blocks end, so an insertion changes only the block that it is in. */
function cutter(onBlock: (hash: number) => void): Sink {
  const table = byteHashes();
  let [rolling, hash] = [0, 0];
  return (chunk) => {
    for (const byte of chunk) {
      rolling = ((rolling << 1) + (table[byte] ?? 0)) | 0;
      hash = Math.imul(hash + byte + 1, 0x01000193);
      if (rolling >>> 26 !== 0) continue;
      onBlock(scramble(hash) >>> 2);
      hash = 0;
    }
  };
}

interface NewFile {
  readonly path: Path;
  readonly size: number;
  blocks: number;
}

/** Indexes the blocks of the new files, so that each old file has to be read only once. */
export class BlockIndex {
  private readonly files = new Map<number, NewFile[]>();
  private readonly magnitudes = new Set<number>();

  /** Returns the sink for the content of a new file. */
  add(path: Path, size: number): Sink {
    const file: NewFile = { path, size, blocks: 0 };
    const stride = Math.ceil(size / (BLOCK_BYTES * SAMPLES));
    const seen = new Set<number>();
    this.magnitudes.add(Math.floor(Math.log2(size)));
    return cutter((hash) => {
      if (hash % stride !== 0 || seen.has(hash)) return;
      seen.add(hash);
      file.blocks++;
      const holders = this.files.get(hash);
      if (!holders) this.files.set(hash, [file]);
      else if (holders.length < FILES_PER_BLOCK) holders.push(file);
    });
  }

  /** Whether a file of this size could share enough with a new one. */
  wants(size: number): boolean {
    const magnitude = Math.floor(Math.log2(size));
    return size >= SMALLEST_FILE && [-1, 0, 1].some((by) => this.magnitudes.has(magnitude + by));
  }

  /** Returns the sink for an old file. Closing it calls `onSimilar` for each similar new file. */
  compare(
    size: number,
    onSimilar: (path: Path, share: number) => void,
  ): { write: Sink; close: () => void } {
    const found = new Set<number>();
    const close = (): void => {
      const common = new Map<NewFile, number>();
      for (const hash of found)
        for (const file of this.files.get(hash) ?? [])
          common.set(file, (common.get(file) ?? 0) + 1);
      for (const [file, count] of common) {
        const share = (count / file.blocks) * Math.min(1, file.size / size);
        if (share >= LEAST_SHARE) onSimilar(file.path, share);
      }
    };
    return { write: cutter((hash) => this.files.has(hash) && found.add(hash)), close };
  }
}
