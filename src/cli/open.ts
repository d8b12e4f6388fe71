/** The two ways in which a command opens its working copy. */
import type { Location } from "../config/location.ts";
import type { CommitResult } from "../svn/commit-editor.ts";
import type { LockedWorkingCopy } from "../working-copy/locked-working-copy.ts";
import { changeWorkingCopy } from "../sync/recovery.ts";
import { readWorkingCopy, WorkingCopy } from "../working-copy/working-copy.ts";
import type { Invocation } from "./command.ts";
import { detailsOf } from "./output/listings/entry-details.ts";
import type { Terminal } from "./output/terminal.ts";

/** Lets the terminal look up entries, for its URL columns and paths, while `wc` is open. */
function withDetails<T>(terminal: Terminal, wc: WorkingCopy, work: () => T): T {
  terminal.details = detailsOf(wc);
  try {
    return work();
  } finally {
    terminal.details = undefined;
  }
}

/** Runs `work` on a working copy that is only read. */
export function reading<T>(
  { context, terminal }: Invocation,
  location: Location,
  work: (wc: WorkingCopy) => T,
): T {
  return readWorkingCopy(context, location, (wc) => withDetails(terminal, wc, () => work(wc)));
}

/** Runs `work` with the lock. It goes on to its end even if nobody reads the output any more. */
export function changing<T>(
  { context, terminal }: Invocation,
  location: Location,
  work: (wc: LockedWorkingCopy, recovered: CommitResult | undefined) => T,
): T {
  terminal.outliveReader();
  return changeWorkingCopy(context, location, (wc, recovered) =>
    withDetails(terminal, wc, () => work(wc, recovered)),
  );
}
