import { type Bytes, fromBuffer, toBuffer } from "../../../model/text/bytes.ts";
import type { Sink } from "../../../sys/filesystem/file.ts";
import { Filter } from "../../../sys/process/child.ts";

const NEWLINE = 0x0a;

/** One answer of "git cat-file --batch": a line "ID TYPE SIZE", the content, and a newline. */
class Answer {
  private readonly sink: Sink;
  private header: Bytes = "";
  /** The bytes still to come after the header, with the final newline. */
  private remaining: number | undefined;
  isMissing = false;

  constructor(sink: Sink) {
    this.sink = sink;
  }

  get isComplete(): boolean {
    return this.remaining === 0;
  }

  take(chunk: Buffer): void {
    let body = chunk;
    if (this.remaining === undefined) {
      const end = chunk.indexOf(NEWLINE);
      this.header += fromBuffer(end < 0 ? chunk : chunk.subarray(0, end));
      if (end < 0) return;
      const size = /^\w+ \w+ (\d+)$/.exec(this.header)?.[1];
      this.isMissing = size === undefined;
      this.remaining = size === undefined ? 0 : Number(size) + 1;
      body = chunk.subarray(end + 1);
    }
    const content = body.subarray(0, Math.max(this.remaining - 1, 0));
    this.remaining -= body.length;
    if (content.length > 0) this.sink(content);
  }
}

/** Streams any number of objects out of one running "git cat-file --batch". */
export class ObjectReader {
  private readonly filter: Filter;
  private answer: Answer | undefined;

  constructor(argv: readonly Bytes[]) {
    this.filter = Filter.start({ argv, directory: "/" }, (chunk) => this.answer?.take(chunk));
  }

  /** Returns false if git lacks the object, or ends before all of it has come. */
  read(id: string, sink: Sink): boolean {
    const answer = (this.answer = new Answer(sink));
    this.filter.write(toBuffer(`${id}\n`));
    while (!answer.isComplete && this.filter.awaitOutput());
    return answer.isComplete && !answer.isMissing;
  }

  close(): void {
    this.filter.abort();
  }
}
