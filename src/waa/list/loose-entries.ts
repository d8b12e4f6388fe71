/**
 * Encodes entries that are stored with their whole path and not in a tree: the hidden ones, and
 * those in a journal.
 */
import type { Entry } from "../../model/entry.ts";
import type { Path } from "../../model/path.ts";
import { ByteBuilder } from "../byte-builder.ts";
import { decodeRecord, encodeRecord, encodeText, Field, RECORD_BYTES } from "./record.ts";

export type LooseEntry = readonly [Path, Entry];

export function encodeLoose(entries: Iterable<LooseEntry>): Buffer {
  const bytes = new ByteBuilder();
  for (const [path, entry] of entries) {
    const text = encodeText(path, entry);
    const at = bytes.reserve(RECORD_BYTES);
    encodeRecord(bytes.buffer, at, entry, text.length);
    bytes.appendText(text);
  }
  return bytes.finish();
}

export function decodeLoose(data: Buffer): LooseEntry[] {
  const entries: LooseEntry[] = [];
  for (let at = 0; at < data.length;) {
    const start = at + RECORD_BYTES;
    const end = start + data.readUInt32LE(at + Field.textLength);
    const pathEnd = data.indexOf(0, start);
    const entry = decodeRecord(data, at, data.toString("latin1", pathEnd + 1, end));
    entries.push([data.toString("latin1", start, pathEnd), entry]);
    at = end;
  }
  return entries;
}
