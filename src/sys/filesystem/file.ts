import { closeSync, fsyncSync, ftruncateSync, readSync, writeSync } from "node:fs";
import type { Bytes } from "../../model/text/bytes.ts";
import { present } from "../../model/errors.ts";
import type { FileStat } from "../../model/metadata.ts";
import { attempt, checked } from "../errno.ts";
import { bind, libc } from "../ffi.ts";
import { throwIfInterrupted } from "../process/signals.ts";
import { statAt } from "./stat.ts";

const lseek = bind<[number, number, number], number | bigint>(
  libc,
  "int64_t lseek64(int, int64_t, int)",
);
const syncfs = bind<[number], number>(libc, "int syncfs(int)");

const SEEK_HOLE = 4;

/** Takes content piece by piece. A piece is valid only during the call. */
export type Sink = (chunk: Buffer) => void;

/** This is the size of Subversion's delta window, so that one chunk makes one window. */
export const CHUNK_BYTES = 102400;

const spareChunks: Buffer[] = [];

/** An open descriptor, with the name to use for it in messages. */
export class OpenFile {
  readonly fd: number;
  readonly label: Bytes;

  constructor(fd: number, label: Bytes) {
    this.fd = fd;
    this.label = label;
  }

  stat(): FileStat {
    return present(statAt(this.fd, "", this.label), "open file");
  }

  /** Returns the number of bytes read. It is less than `wanted` only at the end of the file. */
  private fill(buffer: Buffer, wanted: number, position: number): number {
    let filled = 0;
    for (let got = 1; got > 0 && filled < wanted; filled += got) {
      got = attempt("read", this.label, () =>
        readSync(this.fd, buffer, filled, wanted - filled, position + filled),
      );
    }
    return filled;
  }

  /** Reads from the start, up to `limit` bytes. Every chunk but the last is CHUNK_BYTES long. */
  readInto(sink: Sink, limit = Infinity): void {
    const chunk = spareChunks.pop() ?? Buffer.allocUnsafeSlow(CHUNK_BYTES);
    for (let position = 0; position < limit; position += CHUNK_BYTES) {
      throwIfInterrupted();
      const wanted = Math.min(CHUNK_BYTES, limit - position);
      const filled = this.fill(chunk, wanted, position);
      if (filled > 0) sink(chunk.subarray(0, filled));
      if (filled < wanted) break;
    }
    spareChunks.push(chunk);
  }

  /** Reads up to `length` bytes. */
  readAt(position: number, length: number): Buffer {
    const data = Buffer.allocUnsafe(length);
    return data.subarray(0, this.fill(data, length, position));
  }

  write(data: Buffer, position?: number): void {
    attempt("write", this.label, () => {
      for (let done = 0; done < data.length;) {
        const at = position === undefined ? null : position + done;
        done += writeSync(this.fd, data, done, data.length - done, at);
      }
    });
  }

  truncate(length: number): void {
    attempt("write", this.label, () => ftruncateSync(this.fd, length));
  }

  hasHoles(stat: FileStat): boolean {
    if (!stat.mayHaveHoles) return false;
    const hole = BigInt(lseek(this.fd, 0, SEEK_HOLE));
    return hole >= 0n && hole < stat.size;
  }

  flush(): void {
    attempt("write", this.label, () => fsyncSync(this.fd));
  }

  /** Flushes everything on the filesystem that holds this file. */
  flushFilesystem(): void {
    checked(syncfs(this.fd), "write", this.label);
  }

  close(): void {
    attempt("write", this.label, () => closeSync(this.fd));
  }

  /** Runs `work`, then closes. */
  use<T>(work: (file: this) => T): T {
    try {
      return work(this);
    } finally {
      this.close();
    }
  }
}
