/**
 * Encodes entries that are stored with their whole path and not in a tree: the hidden ones, and
 * those in a journal.
 */
import type { Entry } from "../../model/entry.ts";
import type { Path } from "../../model/path.ts";
import { ByteBuilder } from "../byte-builder.ts";
import { decodeRecord, encodeRecord, encodeText, Field, RECORD_BYTES } from "./record.ts";

export type LooseEntry = readonly [Path, Entry];

export function appendLoose(bytes: ByteBuilder, path: Path, entry: Entry): void {
  const text = encodeText(path, entry);
  const at = bytes.reserve(RECORD_BYTES);
  encodeRecord(bytes.buffer, at, entry, text.length);
  bytes.appendText(text);
}

export function encodeLoose(entries: Iterable<LooseEntry>): Buffer {
  const bytes = new ByteBuilder();
  for (const [path, entry] of entries) appendLoose(bytes, path, entry);
  return bytes.finish();
}

const endOf = (data: Buffer, at: number): number =>
  at + RECORD_BYTES + data.readUInt32LE(at + Field.textLength);

export function countLoose(data: Buffer): number {
  let count = 0;
  for (let at = 0; at < data.length; at = endOf(data, at)) count++;
  return count;
}

export function* looseEntriesIn(data: Buffer): Generator<LooseEntry, void> {
  for (let at = 0; at < data.length; at = endOf(data, at)) {
    const start = at + RECORD_BYTES;
    const pathEnd = data.indexOf(0, start);
    const entry = decodeRecord(data, at, data.toString("latin1", pathEnd + 1, endOf(data, at)));
    yield [data.toString("latin1", start, pathEnd), entry];
  }
}

export const decodeLoose = (data: Buffer): LooseEntry[] => [...looseEntriesIn(data)];
