/** Runs the same check as `svnadmin verify` on a repository on this machine. */
import type { Bytes } from "../../model/text/bytes.ts";
import type { Pointer } from "../../sys/ffi.ts";
import { cancellation, checkedCall, type Out } from "../library.ts";
import { output, poolString, withPool, type Pool } from "../pool.ts";

const open = checkedCall<[Out, Pointer, null, Pool, Pool]>(
  "svn_repos_open3(_Out_ void**, void*, void*, void*, void*)",
);
const verify = checkedCall<
  [Pointer, number, number, 0, 0, null, null, null, null, Pointer, Pointer, Pool]
>(
  "svn_repos_verify_fs3(void*, long, long, int, int, " +
    "void*, void*, void*, void*, void*, void*, void*)",
);

/** Reads every byte of the revisions from `first` to `last`, and throws at the first damage. */
export function verifyRevisions(folder: Bytes, first: number, last: number): void {
  withPool((pool) => {
    const repos = output((out) => open(out, poolString(pool, folder), null, pool, pool));
    verify(repos, first, last, 0, 0, null, null, null, null, ...cancellation(), pool);
  });
}
