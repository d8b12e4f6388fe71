/** Asks a server which revisions changed a path. */
import type { Bytes } from "../model/text/bytes.ts";
import type { Path } from "../model/path.ts";
import type { Properties } from "../model/properties.ts";
import { readCString, type Pointer } from "../sys/ffi.ts";
import { Batons, callback, checkedCall } from "./library.ts";
import { readHash, readSvnString, stringArray, type Pool } from "./pool.ts";
import { NODE_DIRECTORY, type Session } from "./session.ts";
import { readStruct } from "./structs.ts";

interface ChangedPath {
  /** "A", "D", "M" or "R". */
  readonly action: string;
  readonly isDirectory: boolean;
  readonly copiedFrom: { readonly path: Bytes; readonly revision: number } | undefined;
}

export interface LogEntry {
  readonly revision: number;
  readonly properties: Properties;
  /** Keys are paths from the root, with a leading slash. This is empty without `withPaths`. */
  readonly paths: ReadonlyMap<Bytes, ChangedPath>;
}

export interface LogRequest {
  /** The path must exist in the newer of the two revisions. */
  readonly path: Path;
  readonly from: number;
  readonly to: number;
  readonly limit?: number;
  readonly withPaths?: boolean;
  readonly stopOnCopy?: boolean;
}

const getLog = checkedCall<
  [Pointer, Pointer, number, number, number, number, number, 0, null, Pointer, number, Pool]
>("svn_ra_get_log2(void*, void*, long, long, int, int, int, int, void*, void*, intptr_t, void*)");

function readChangedPath(address: Pointer): ChangedPath {
  const change = readStruct("svn_log_changed_path2_t", address);
  return {
    action: String.fromCharCode(change.action),
    isDirectory: change.node_kind === NODE_DIRECTORY,
    copiedFrom:
      change.copyfrom_path === null
        ? undefined
        : { path: readCString(change.copyfrom_path), revision: change.copyfrom_rev },
  };
}

const receivers = new Batons<(entry: LogEntry) => void>();
const onEntry = callback<[number, Pointer]>("intptr_t, void*, void*", (baton, address) => {
  const entry = readStruct("svn_log_entry_t", address);
  receivers.get(baton)({
    revision: entry.revision,
    properties: readHash(entry.revprops, readSvnString),
    paths: readHash(entry.changed_paths2, readChangedPath),
  });
});

export function readLog(
  session: Session,
  request: LogRequest,
  receive: (entry: LogEntry) => void,
): void {
  const { from, to, limit = 0, withPaths = false, stopOnCopy = false } = request;
  const flags = [Number(withPaths), Number(stopOnCopy), 0] as const;
  session.request((handle, pool) =>
    receivers.during(receive, (baton) => {
      const paths = stringArray(pool, [request.path]);
      getLog(handle, paths, from, to, limit, ...flags, null, onEntry(), baton, pool);
    }),
  );
}
