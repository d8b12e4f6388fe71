/**
 * Moves through a record table. A directory's record counts what lies below it, so a subtree can be
 * skipped.
 */
import type { Bytes } from "../../model/text/bytes.ts";
import type { Entry } from "../../model/entry.ts";
import type { Cursor, RecordTable } from "../../sys/filesystem/threads/scanner.ts";
import { decodeRecord, Field, isDirectoryRecord, RECORD_BYTES } from "./record.ts";

export const ROOT_CURSOR: Cursor = { record: 0, text: 0 };

const word = ({ records }: RecordTable, { record }: Cursor, field: number): number =>
  records.readUInt32LE(record * RECORD_BYTES + field);

const isDirectoryAt = (table: RecordTable, at: Cursor): boolean =>
  isDirectoryRecord(table.records, at.record * RECORD_BYTES);

/** The next record: a directory's first child, if it has one. */
export const stepInto = (table: RecordTable, at: Cursor): Cursor => ({
  record: at.record + 1,
  text: at.text + word(table, at, Field.textLength),
});

/** The record after an entry's subtree. */
export function stepOver(table: RecordTable, at: Cursor): Cursor {
  const next = stepInto(table, at);
  if (!isDirectoryAt(table, at)) return next;
  return {
    record: next.record + word(table, at, Field.recordsBelow),
    text: next.text + word(table, at, Field.textBelow),
  };
}

export const nameAt = ({ text }: RecordTable, at: Cursor): Bytes =>
  text.toString("latin1", at.text, text.indexOf(0, at.text));

export function entryAt(table: RecordTable, at: Cursor): Entry {
  const sideStart = table.text.indexOf(0, at.text) + 1;
  const sideData = table.text.toString("latin1", sideStart, stepInto(table, at).text);
  return decodeRecord(table.records, at.record * RECORD_BYTES, sideData);
}

export function* childrenAt(table: RecordTable, parent: Cursor): Generator<Cursor> {
  const end = stepOver(table, parent).record;
  for (let at = stepInto(table, parent); at.record < end; at = stepOver(table, at)) yield at;
}

/**
 * Returns the numbers of the records whose 16 bits at the offset `field` match. `matches` is called
 * only once for each run of equal values.
 */
export function matchingRecords(
  { records }: RecordTable,
  field: number,
  matches: (value: number) => boolean,
): number[] {
  const values = new Uint16Array(records.buffer, records.byteOffset, records.length / 2);
  const stride = RECORD_BYTES / 2;
  const found: number[] = [];
  let last = -1;
  let isMatch = false;
  for (let at = field / 2, record = 0; at < values.length; at += stride, record++) {
    const value = values[at] ?? 0;
    if (value !== last) isMatch = matches(value);
    last = value;
    if (isMatch) found.push(record);
  }
  return found;
}
