import type { Bytes } from "../model/text/bytes.ts";
import { bufferToFill } from "../sys/memory.ts";

/** A buffer that grows at its end. */
export class ByteBuilder {
  /** Growing replaces this buffer, so read the field again after `reserve`. */
  buffer: Buffer;
  length = 0;

  constructor(capacity = 4096) {
    this.buffer = bufferToFill(capacity);
  }

  /** Makes room for `bytes` more, and returns where they start. */
  reserve(bytes: number): number {
    const start = this.length;
    this.length += bytes;
    if (this.length > this.buffer.length) {
      const grown = bufferToFill(2 * this.length);
      this.buffer.copy(grown, 0, 0, start);
      this.buffer = grown;
    }
    return start;
  }

  appendText(text: Bytes): void {
    const start = this.reserve(text.length);
    this.buffer.write(text, start, "latin1");
  }

  appendRange(source: Buffer, from: number, to: number): void {
    const start = this.reserve(to - from);
    source.copy(this.buffer, start, from, to);
  }

  finish(): Buffer {
    return this.buffer.subarray(0, this.length);
  }
}
