import type { Bytes } from "../../model/text/bytes.ts";
import type { Pointer } from "../../sys/ffi.ts";
import { checkedCall, type Out } from "../library.ts";
import { makeHash, poolString, withPool, type Pool } from "../pool.ts";

const create = checkedCall<[Out, Pointer, null, null, null, Pointer, Pool]>(
  "svn_repos_create(_Out_ void**, void*, void*, void*, void*, void*, void*)",
);

/**
 * With logical addressing, FSFS searches a transaction's whole index for each node whose text or
 * properties equal an earlier one's, so the time of a commit grows with the square of its entries.
 */
export const SETTINGS = new Map([["fsfs-log-addressing", "false"]]);

/** `location` must be a canonical absolute path. If it exists, it must be an empty folder. */
export function createRepository(location: Bytes): void {
  withPool((pool) => {
    const settings = makeHash(pool, SETTINGS, poolString);
    create([null], poolString(pool, location), null, null, null, settings, pool);
  });
}
