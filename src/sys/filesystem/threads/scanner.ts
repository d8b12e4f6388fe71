/** Calls the native scanner, and decodes the rows that it returns. */

import type { Bytes } from "../../../model/text/bytes.ts";
import type { FileStat } from "../../../model/metadata.ts";
import { systemError } from "../../errno.ts";
import { bind, copyFrom, free, native, type Pointer } from "../../ffi.ts";
import { usableCores } from "../../process/process.ts";
import { decodeStat, viewOf } from "../stat.ts";

type Output = [data: [Pointer | null], length: [number]];

const scan = bind<
  [Buffer, Buffer, number, number, number, number, number, number, ...Output],
  number
>(
  native,
  "int fsvs_scan(void*, void*, uint32_t, uint32_t, int, int, uint32_t, int, _Out_ void**, _Out_ size_t*)",
);
const list = bind<[number, ...Output], number>(
  native,
  "int fsvs_list(int, _Out_ void**, _Out_ size_t*)",
);
const validList = bind<[Buffer, number, Buffer, number], boolean>(
  native,
  "bool fsvs_valid_list(void*, uint32_t, void*, uint32_t)",
);

/** A set of the bits of `ScanOption`. The compiler keeps it apart from a `ChangeSet`. */
export type ScanOptions = number & { readonly bitsOf?: "ScanOption" };

/** Mirrors the options in native/scan.c. */
export const ScanOption = {
  hashSuspects: 1,
  hashAll: 2,
  listAll: 4,
  listIgnoring: 8,
  reportAll: 16,
  stopEarly: 32,
} as const;

/** The place of an entry in the record table and in the name table. */
export interface Cursor {
  readonly record: number;
  readonly text: number;
}

export interface RecordTable {
  readonly records: Buffer;
  readonly text: Buffer;
}

export interface Row {
  /** The path is relative to the directory in which the scan started. */
  readonly path: Bytes;
  /** This is undefined for a name that is not in the list. */
  readonly cursor: Cursor | undefined;
  /** This is undefined if the entry is missing, or if the name is not in the list. */
  readonly stat: FileStat | undefined;
  readonly md5: string | undefined;
  readonly errno: number;
  readonly listed: boolean;
  readonly sameStamp: boolean;
}

/** These mirror native/rows.h. A row starts with a `struct file_stat`, and its path follows it. */
const RowField = { md5: 64, record: 80, text: 84, error: 88, facts: 92, pathLength: 96 } as const;
const ROW_BYTES = 100;
const Fact = { hashed: 1, listed: 2, sameStamp: 4, missing: 8 } as const;
const NO_RECORD = 0xffffffff;

function collectRows(label: Bytes, call: (...output: Output) => number): Row[] {
  const [address, length]: Output = [[null], [0]];
  const errno = call(address, length);
  if (errno !== 0) throw systemError(`read ${label}`, errno);
  const data = copyFrom(address[0], length[0]);
  free(address[0]);

  const view = viewOf(data);
  const rows: Row[] = [];
  for (let at = 0; at < data.length;) {
    const word = (field: number): number => view.getUint32(at + field, true);
    const [record, facts] = [word(RowField.record), word(RowField.facts)];
    const md5At = at + RowField.md5;
    const end = at + ROW_BYTES + word(RowField.pathLength);
    rows.push({
      path: data.toString("latin1", at + ROW_BYTES, end),
      cursor: record === NO_RECORD ? undefined : { record, text: word(RowField.text) },
      stat: facts & Fact.missing || record === NO_RECORD ? undefined : decodeStat(view, at),
      md5: facts & Fact.hashed ? data.toString("hex", md5At, md5At + 16) : undefined,
      errno: word(RowField.error),
      listed: (facts & Fact.listed) !== 0,
      sameStamp: (facts & Fact.sameStamp) !== 0,
    });
    at = end;
  }
  return rows;
}

/**
 * Returns rows for what differs at and below one record. `directory` is the record's parent, or the
 * root itself for the root.
 */
export function scanRecords(
  table: RecordTable,
  at: Cursor,
  directory: number,
  depth: number,
  options: ScanOptions,
): Row[] {
  // More threads than cores cost little, and keep several requests in flight on a cold cache.
  const threads = Math.max(4, usableCores());
  const levels = Math.min(depth, 1 << 20);
  return collectRows("the working copy", (...output) =>
    scan(
      table.records,
      table.text,
      at.record,
      at.text,
      directory,
      levels,
      options,
      threads,
      ...output,
    ),
  );
}

export const listDirectory = (directory: number, label: Bytes): Row[] =>
  collectRows(label, (...output) => list(directory, ...output));

export const isValidTable = (table: RecordTable, count: number): boolean =>
  validList(table.records, count, table.text, table.text.length);
