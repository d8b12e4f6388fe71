import type { Bytes } from "../../model/text/bytes.ts";
import type { Pointer } from "../../sys/ffi.ts";
import { cancellation, checkedCall } from "../library.ts";
import { poolString, withPool, type Pool } from "../pool.ts";

const copy = checkedCall<[Pointer, Pointer, 0, 1, null, null, Pointer, Pointer, Pool]>(
  "svn_fs_hotcopy3(void*, void*, int, int, void*, void*, void*, void*, void*)",
);

/**
 * Copies the db folder of a repository that may be in use. If `to` is an earlier copy, only files
 * that are newer or of another size are copied. Nothing is flushed, and `to` cannot be opened at
 * every moment in between.
 */
export function hotCopy(from: Bytes, to: Bytes): void {
  withPool((pool) =>
    copy(poolString(pool, from), poolString(pool, to), 0, 1, null, null, ...cancellation(), pool),
  );
}
