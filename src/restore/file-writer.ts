import type { OpenFile, Sink } from "../sys/filesystem/file.ts";
import { isAllZero } from "../sys/libraries/hash.ts";

const BLOCK_BYTES = 4096;

/** Writes a new file from start to end. In a sparse one, blocks of zeros become holes. */
export class FileWriter {
  size = 0;
  private readonly file: OpenFile;
  private readonly sparse: boolean;

  constructor(file: OpenFile, sparse: boolean) {
    this.file = file;
    this.sparse = sparse;
  }

  readonly write: Sink = (chunk) => {
    if (!this.sparse) this.file.write(chunk);
    else if (!isAllZero(chunk)) this.writeAroundHoles(chunk);
    this.size += chunk.length;
  };

  private writeAroundHoles(chunk: Buffer): void {
    let dataStart = 0;
    for (let at = 0; at < chunk.length;) {
      const end = Math.min(chunk.length, at + BLOCK_BYTES - ((this.size + at) % BLOCK_BYTES));
      if (isAllZero(chunk.subarray(at, end))) {
        this.file.write(chunk.subarray(dataStart, at), this.size + dataStart);
        dataStart = end;
      }
      at = end;
    }
    this.file.write(chunk.subarray(dataStart), this.size + dataStart);
  }

  finish(): void {
    if (this.sparse) this.file.truncate(this.size);
  }
}
