import type { Bytes } from "../model/bytes.ts";
import type { Pointer } from "../sys/ffi.ts";
import { checkedCall, type Out } from "./library.ts";
import { poolString, withPool, type Pool } from "./pool.ts";

const create = checkedCall<[Out, Pointer, null, null, null, null, Pool]>(
  "svn_repos_create(_Out_ void**, void*, void*, void*, void*, void*, void*)",
);

/** `location` is a canonical absolute path, and an empty folder if it exists. */
export function createRepository(location: Bytes): void {
  withPool((pool) => create([null], poolString(pool, location), null, null, null, null, pool));
}
