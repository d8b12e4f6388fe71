import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import {
  bind,
  copyFrom,
  cString,
  free,
  koffi,
  library,
  type Library,
  type Pointer,
} from "../ffi.ts";
import { exists } from "../filesystem/files.ts";

interface Datum {
  readonly dptr: Pointer | null;
  readonly dsize: number;
}

const loaded = library(() => ["libgdbm.so.6"]);
const gdbm = lazy((): Library => {
  koffi().struct("datum", { dptr: "void*", dsize: "int" });
  return loaded();
});
const open = bind<[Buffer, number, number, number, null], Pointer | null>(
  gdbm,
  "void* gdbm_open(void*, int, int, int, void*)",
);
const firstKey = bind<[Pointer], Datum>(gdbm, "datum gdbm_firstkey(void*)");
const nextKey = bind<[Pointer, Datum], Datum>(gdbm, "datum gdbm_nextkey(void*, datum)");
const fetch = bind<[Pointer, Datum], Datum>(gdbm, "datum gdbm_fetch(void*, datum)");
const lastError = bind<[Pointer], number>(gdbm, "int gdbm_last_errno(void*)");
const close = bind<[Pointer], number>(gdbm, "int gdbm_close(void*)");

const READ_WITHOUT_LOCK_OR_MAP = 0x40 | 0x80;
const ITEM_NOT_FOUND = 15;

const textOf = ({ dptr, dsize }: Datum): Bytes =>
  copyFrom(dptr, dsize).toString("latin1").replace(/\0$/, "");

/** Reads all records, without the NUL that ends each key and value. A missing file has none. */
export function readGdbm(location: Bytes): Map<Bytes, Bytes> {
  const records = new Map<Bytes, Bytes>();
  if (!exists(location)) return records;
  const unreadable = new FsvsError(`cannot read the database ${location}`);
  const file = open(cString(location), 0, READ_WITHOUT_LOCK_OR_MAP, 0, null);
  if (file === null) throw unreadable;
  try {
    for (let key = firstKey(file); key.dptr !== null;) {
      const value = fetch(file, key);
      if (value.dptr === null || records.has(textOf(key))) throw unreadable;
      records.set(textOf(key), textOf(value));
      const next = nextKey(file, key);
      free(value.dptr);
      free(key.dptr);
      key = next;
    }
    if (![0, ITEM_NOT_FOUND].includes(lastError(file))) throw unreadable;
  } finally {
    close(file);
  }
  return records;
}
