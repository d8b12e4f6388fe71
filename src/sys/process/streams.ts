/** Reads and writes the standard streams synchronously, even if they were made non-blocking. */
import { readSync, writeSync } from "node:fs";
import { fromBuffer, hexByte, toBuffer, type Bytes } from "../../model/text/bytes.ts";
import { FsvsError, hasCode, OutputClosed, unless } from "../../model/errors.ts";
import { MAX_INPUT_BYTES, MAX_LIST_LINE_BYTES, MAX_LIST_LINES } from "../../model/limits.ts";
import { attempt } from "../errno.ts";
import type { Sink } from "../filesystem/file.ts";
import { READABLE, waitFor, WRITABLE } from "./poll.ts";

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;

const NOT_READY = ["EAGAIN", "EINTR"];

/** Writes what fits now, and returns how much that was. */
export const writeSome = (fd: number, data: Buffer, label: Bytes): number =>
  unless(NOT_READY, () => attempt("write to", label, () => writeSync(fd, data))) ?? 0;

/** Returns 0 at the end of input, and undefined if nothing is ready. */
export const readSome = (fd: number, into: Buffer, label: Bytes): number | undefined =>
  unless(NOT_READY, () => attempt("read", label, () => readSync(fd, into)));

export function writeAll(fd: number, data: Buffer): void {
  try {
    for (let rest = data; rest.length > 0;) {
      const written = writeSome(fd, rest, "the output");
      if (written === 0) waitFor([fd, WRITABLE]);
      rest = rest.subarray(written);
    }
  } catch (error) {
    throw hasCode(error, "EPIPE") ? new OutputClosed() : error;
  }
}

/** Passes input to the sink until it ends or `enough` returns true. */
export function readInto(
  fd: number,
  sink: Sink,
  enough = (): boolean => false,
  label: Bytes = "the input",
): void {
  const chunk = Buffer.allocUnsafe(65536);
  while (!enough()) {
    const length = readSome(fd, chunk, label);
    if (length === 0) return;
    if (length === undefined) waitFor([fd, READABLE]);
    else sink(chunk.subarray(0, length));
  }
}

const QUOTED_BYTES = 40;
const [LF, CR] = [0x0a, 0x0d];

function overLimit(problem: Bytes, text: Buffer): FsvsError {
  const start = fromBuffer(text.subarray(0, QUOTED_BYTES)).replace(
    /[^ -~]/g,
    (byte) => `\\x${hexByte(byte)}`,
  );
  return new FsvsError(
    `${problem}; it starts with "${start}"`,
    "check that this is the text you meant to give",
  );
}

/** Reads a file or a pipe to its end, but throws as soon as it exceeds MAX_INPUT_BYTES. */
export function readLimited(fd: number, label: Bytes): Buffer {
  const chunks: Buffer[] = [];
  let length = 0;
  const keep: Sink = (chunk) => {
    chunks.push(Buffer.from(chunk));
    length += chunk.length;
  };
  readInto(fd, keep, () => length > MAX_INPUT_BYTES, label);
  const data = Buffer.concat(chunks);
  if (length <= MAX_INPUT_BYTES) return data;
  throw overLimit(`${label} is larger than the limit of ${MAX_INPUT_BYTES} bytes`, data);
}

/**
 * Reads a list, and limits the number and length of its lines, since each becomes an object and may
 * be quoted in a message.
 */
export function readStandardInput(maxLines = MAX_LIST_LINES): Buffer {
  const data = readLimited(STDIN, "standard input");
  const end = data.includes(LF) ? LF : CR;
  for (let start = 0, number = 1; start < data.length; number++) {
    if (number > maxLines)
      throw overLimit(`standard input has more than the limit of ${maxLines} lines`, data);
    const found = data.indexOf(end, start);
    const line = data.subarray(start, found < 0 ? data.length : found);
    if (line.length > MAX_LIST_LINE_BYTES)
      throw overLimit(
        `standard input, line ${number}: it is longer than the limit of ${MAX_LIST_LINE_BYTES} bytes`,
        line,
      );
    start += line.length + 1;
  }
  return data;
}

/** Reads one line from a terminal, including its newline. */
export function readAnswer(): Bytes {
  let line = "";
  readInto(
    STDIN,
    (chunk) => (line += fromBuffer(chunk)),
    () => line.includes("\n") || line.length > MAX_INPUT_BYTES,
  );
  return line;
}

/** Collects small writes into large ones. */
export class BufferedOutput {
  private pending: Bytes = "";
  private readonly sink: Sink;
  private readonly limit: number;

  constructor(sink: Sink, limit: number) {
    this.sink = sink;
    this.limit = limit;
  }

  write(text: Bytes): void {
    this.pending += text;
    if (this.pending.length > this.limit) this.flush();
  }

  writeBuffer(data: Buffer): void {
    this.flush();
    this.sink(data);
  }

  flush(): void {
    const text = this.pending;
    this.pending = "";
    if (text !== "") this.sink(toBuffer(text));
  }
}
