/**
 * Holds content until it can be written: in memory at first, then in an unlinked temporary file.
 */
import { readSync } from "node:fs";
import { attempt } from "../../errno.ts";
import { CHUNK_BYTES, type OpenFile, type Sink } from "../file.ts";
import { openFile, withPrivateFolder } from "../files.ts";
import { throwIfInterrupted } from "../../process/signals.ts";

const MEMORY_BYTES = 4 << 20;

export interface Spooled {
  readonly write: Sink;
  size(): number;
  /** Passes on everything that was written, and frees the space. */
  drain(sink: Sink): void;
}

interface Extent {
  readonly start: number;
  readonly end: number;
  readonly file: OpenFile;
}

export class Spool {
  private readonly chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  private file: OpenFile | undefined;
  private inMemory = 0;
  private fileEnd = 0;
  private extents = 0;

  private store(chunk: Buffer): Buffer | Extent {
    if (this.inMemory + chunk.length <= MEMORY_BYTES) {
      this.inMemory += chunk.length;
      return Buffer.from(chunk);
    }
    const file = (this.file ??= withPrivateFolder((folder) => openFile(`${folder}/spool`, "wx+")));
    const start = this.fileEnd;
    file.write(chunk, start);
    this.fileEnd += chunk.length;
    this.extents++;
    return { file, start, end: this.fileEnd };
  }

  private release(piece: Buffer | Extent, sink: Sink): void {
    if (Buffer.isBuffer(piece)) {
      this.inMemory -= piece.length;
      return sink(piece);
    }
    const { file, start, end } = piece;
    for (let at = start; at < end;) {
      throwIfInterrupted();
      const wanted = Math.min(CHUNK_BYTES, end - at);
      const got = attempt("read", file.label, () => readSync(file.fd, this.chunk, 0, wanted, at));
      if (got === 0) throw new Error("the spool is shorter than what was written to it");
      sink(this.chunk.subarray(0, got));
      at += got;
    }
    if (--this.extents === 0) this.fileEnd = 0;
  }

  /** Starts a new piece of content. Several may be open at once. */
  open(): Spooled {
    const pieces: (Buffer | Extent)[] = [];
    let size = 0;
    return {
      write: (chunk) => {
        size += chunk.length;
        if (chunk.length > 0) pieces.push(this.store(chunk));
      },
      size: () => size,
      drain: (sink) => {
        for (const piece of pieces.splice(0)) this.release(piece, sink);
      },
    };
  }
}
