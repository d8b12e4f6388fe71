/** Tells a server what we have, and receives how a revision differs from that. */
import { inTreeOrder, ROOT, type Path } from "../model/path.ts";
import type { Pointer } from "../sys/ffi.ts";
import { checkedCall, indirectCall, type Out } from "./library.ts";
import { output, poolString, withPool, type Pool } from "./pool.ts";
import { receiveEditor, receivers, type TreeReceiver } from "./receive-editor.ts";
import { DEPTH_INFINITY, type Session } from "./session.ts";
import { readStruct } from "./structs.ts";

export interface Holdings {
  /** The revision of the whole tree; undefined if we have nothing. */
  readonly revision: number | undefined;
  /** Subtrees that are at another revision, or with null missing. */
  readonly exceptions?: ReadonlyMap<Path, number | null>;
}

const doDiff = checkedCall<
  [Pointer, Out, Out, number, string, number, number, number, Pointer, Pointer, number, Pool]
>(
  "svn_ra_do_diff3(void*, _Out_ void**, _Out_ void**, long, const char*, int, int, int, " +
    "void*, void*, intptr_t, void*)",
);
const setPath = indirectCall<[Pointer | null, Pointer, number, number, number, null, Pool]>(
  "void*, void*, long, int, int, void*, void*",
);
const deletePath = indirectCall<[Pointer | null, Pointer, Pool]>("void*, void*, void*");
const finishReport = indirectCall<[Pointer | null, Pool]>("void*, void*");

const IGNORE_ANCESTRY = 1;

/** One request, however many files differ. Text is sent only to a receiver that takes it. */
export function receiveDifference(
  session: Session,
  have: Holdings,
  target: number,
  receiver: TreeReceiver,
): void {
  session.request((handle, pool) =>
    receivers.during(receiver, (editBaton) => {
      const editor = receiveEditor(receiver, pool);
      const url = poolString(pool, session.url);
      const flags = [DEPTH_INFINITY, IGNORE_ANCESTRY, receiver.text ? 1 : 0] as const;
      const out: Out = [null];
      const reporter = readStruct(
        "svn_ra_reporter3_t",
        output((table) =>
          doDiff(handle, table, out, target, "", ...flags, url, editor, editBaton, pool),
        ),
      );
      const [baton] = out;
      const describe = (path: Path, revision: number | null, empty = false): void =>
        withPool((scratch) => {
          const name = poolString(scratch, path);
          if (revision === null) deletePath(reporter.delete_path, baton, name, scratch);
          else
            setPath(
              reporter.set_path,
              baton,
              name,
              revision,
              DEPTH_INFINITY,
              Number(empty),
              null,
              scratch,
            );
        }, pool);

      describe(ROOT, have.revision ?? target, have.revision === undefined);
      for (const [path, revision] of inTreeOrder(have.exceptions ?? [], ([key]) => key)) {
        describe(path, revision);
      }
      finishReport(reporter.finish_report, baton, pool);
    }),
  );
}
