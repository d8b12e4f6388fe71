/** Cuts content into lines. */
import { type Bytes, fromBuffer } from "../../model/text/bytes.ts";
import type { Sink } from "../../sys/filesystem/file.ts";

/** Larger files are not compared, since both versions must be in memory. */
export const MAX_TEXT_BYTES = 32 << 20;

/** Each line keeps its line feed, so that a last line without one differs from one that has it. */
export function splitLines(text: Bytes): Bytes[] {
  const lines: Bytes[] = [];
  for (let start = 0; start < text.length;) {
    const end = text.indexOf("\n", start) + 1 || text.length;
    lines.push(text.slice(start, end));
    start = end;
  }
  return lines;
}

export const withoutLineFeed = (line: Bytes): Bytes =>
  line.endsWith("\n") ? line.slice(0, -1) : line;

/** Passes on a stream in pieces that end with a line. A line over MAX_TEXT_BYTES is cut. */
export class WholeLines {
  private readonly receive: (lines: Bytes) => void;
  private unfinished = "";

  constructor(receive: (lines: Bytes) => void) {
    this.receive = receive;
  }

  readonly write: Sink = (chunk) => {
    const end = chunk.lastIndexOf("\n") + 1;
    if (end > 0) {
      this.unfinished += fromBuffer(chunk.subarray(0, end));
      this.flush();
    }
    this.unfinished += fromBuffer(chunk.subarray(end));
    if (this.unfinished.length > MAX_TEXT_BYTES) this.flush();
  };

  /** Call at the end of the stream. */
  flush(): void {
    const text = this.unfinished;
    this.unfinished = "";
    if (text !== "") this.receive(text);
  }
}
