/**
 * Synchronous access to standard input and output, which another process may have made
 * non-blocking.
 */
import { readSync, writeSync } from "node:fs";
import { fromBuffer, hexByte, toBuffer, type Bytes } from "../model/bytes.ts";
import { FsvsError, hasCode, OutputClosed, unless } from "../model/errors.ts";
import { MAX_INPUT_BYTES } from "../model/limits.ts";
import { attempt } from "./errno.ts";
import type { Sink } from "./file.ts";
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

/** Passes on input until it ends or `enough` says so. */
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

/** Reads to the end, which may be that of a pipe. Stops and throws once it is past the limit. */
export function readLimited(fd: number, label: Bytes, limit = MAX_INPUT_BYTES): Buffer {
  const chunks: Buffer[] = [];
  let length = 0;
  const keep: Sink = (chunk) => {
    chunks.push(Buffer.from(chunk));
    length += chunk.length;
  };
  readInto(fd, keep, () => length > limit, label);
  if (length <= limit) return Buffer.concat(chunks);
  const start = fromBuffer(Buffer.concat(chunks, QUOTED_BYTES)).replace(
    /[^ -~]/g,
    (byte) => `\\x${hexByte(byte)}`,
  );
  throw new FsvsError(
    `${label} is larger than the limit of ${limit} bytes; it starts with "${start}"`,
    "check that this is the text you meant to give",
  );
}

export const readStandardInput = (): Buffer => readLimited(STDIN, "standard input");

/** One line from a terminal, with its newline. */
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
