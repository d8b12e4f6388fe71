/** Appends to the file of a new revision, and can take back what was appended last. */
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import type { OpenFile } from "../../sys/filesystem/file.ts";
import { doubting } from "./doubt.ts";

const BUFFER_BYTES = 1 << 20;

export class RevisionFile {
  private readonly file: OpenFile;
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private written = 0;
  private buffered = 0;

  constructor(file: OpenFile) {
    this.file = file;
  }

  /** Where the next byte goes. */
  get offset(): number {
    return this.written + this.buffered;
  }

  private drain(): void {
    doubting(() => this.file.write(this.buffer.subarray(0, this.buffered), this.written));
    this.written += this.buffered;
    this.buffered = 0;
  }

  append(data: Buffer | Bytes): void {
    if (typeof data === "string" && this.buffered + data.length < BUFFER_BYTES) {
      this.buffered += this.buffer.write(data, this.buffered, "latin1");
      return;
    }
    const bytes = typeof data === "string" ? toBuffer(data) : data;
    for (let at = 0; at < bytes.length;) {
      const copied = bytes.copy(this.buffer, this.buffered, at);
      at += copied;
      this.buffered += copied;
      if (this.buffered === BUFFER_BYTES) this.drain();
    }
  }

  /** Drops everything from `offset` on. */
  rewind(offset: number): void {
    this.written = Math.min(this.written, offset);
    this.buffered = offset - this.written;
  }

  finish(): void {
    this.drain();
    this.file.truncate(this.written);
  }
}
