/** Tells a server what we have, and receives how a revision differs from that. */
import { inTreeOrder, ROOT, type Path } from "../../model/path.ts";
import type { Pointer } from "../../sys/ffi.ts";
import { recordingEditor, runDrive } from "./drive.ts";
import { NodeAssembler, type TreeReceiver } from "./incoming-nodes.ts";
import { checkedCall, indirectCall, type Out } from "../library.ts";
import { output, poolString, withPool, type Pool } from "../pool.ts";
import { DEPTH_INFINITY, type Session } from "../session.ts";
import { requestInParts, type Holdings } from "./split-report.ts";
import { readStruct, type Struct } from "../structs.ts";

export type { Holdings };

const doDiff = checkedCall<
  [Pointer, Out, Out, number, string, number, number, number, Pointer, Pointer, null, Pool]
>(
  "svn_ra_do_diff3(void*, _Out_ void**, _Out_ void**, long, const char*, int, int, int, " +
    "void*, void*, void*, void*)",
);
const setPath = indirectCall<[Pointer | null, Pointer, number, number, number, null, Pool]>(
  "void*, void*, long, int, int, void*, void*",
);
const deletePath = indirectCall<[Pointer | null, Pointer, Pool]>("void*, void*, void*");

const IGNORE_ANCESTRY = 1;

function describeHoldings(
  reporter: Struct<"svn_ra_reporter3_t">,
  baton: Pointer | null,
  have: Holdings,
  target: number,
  pool: Pool,
): void {
  const describe = (path: Path, revision: number | null, isEmpty = false): void =>
    withPool((scratch) => {
      const name = poolString(scratch, path);
      if (revision === null) return deletePath(reporter.delete_path, baton, name, scratch);
      const empty = Number(isEmpty);
      setPath(reporter.set_path, baton, name, revision, DEPTH_INFINITY, empty, null, scratch);
    }, pool);

  describe(ROOT, have.revision ?? target, have.revision === undefined);
  for (const [path, revision] of inTreeOrder(have.exceptions ?? [], ([key]) => key))
    describe(path, revision);
}

function requestDifference(
  session: Session,
  have: Holdings,
  target: number,
  receiver: TreeReceiver,
): void {
  session.request((handle, pool) => {
    const withText = receiver.text !== undefined;
    const editor = recordingEditor(receiver.withProperties ?? !withText, pool);
    const url = poolString(pool, session.baseUrl);
    const flags = [DEPTH_INFINITY, IGNORE_ANCESTRY, Number(withText)] as const;
    const baton: Out = [null];
    const reporter = readStruct(
      "svn_ra_reporter3_t",
      output((table) =>
        doDiff(handle, table, baton, target, "", ...flags, url, editor, null, pool),
      ),
    );
    describeHoldings(reporter, baton[0], have, target, pool);
    runDrive(reporter.finish_report, baton[0], pool, new NodeAssembler(receiver));
  });
}

/**
 * Makes one request however many files differ, unless `have` is too long for a web server. File
 * texts are sent only if the receiver defines `text`.
 */
export function receiveDifference(
  session: Session,
  have: Holdings,
  target: number,
  receiver: TreeReceiver,
): void {
  if (!session.url.startsWith("http")) return requestDifference(session, have, target, receiver);
  requestInParts(have, target, receiver, (part, partReceiver) =>
    requestDifference(session, part, target, partReceiver),
  );
}
