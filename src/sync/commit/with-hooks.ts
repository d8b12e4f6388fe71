/** Runs a commit the way the commands do: under the lock, and between the user's hooks. */
import type { Context } from "../../config/context.ts";
import type { Location } from "../../config/location.ts";
import { runHooks } from "../../working-copy/hooks.ts";
import { changeWorkingCopy } from "../recovery.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { commit, type CommitRequest } from "./commit.ts";

/** Repeating a commit that was cut short must not make a second revision. */
const asRepetition = (request: CommitRequest): CommitRequest => ({
  ...request,
  avoid: request.avoid === "never" ? "empty" : request.avoid,
  onAvoided: undefined,
});

/** Changes a request once the pre-commit hooks have run and the lock is held. */
export type Adjustment = (wc: WorkingCopy, request: CommitRequest) => CommitRequest;

/** Commits, and calls `onOpened` before any entry is reported. */
export function commitWithHooks(
  context: Context,
  location: Location,
  request: CommitRequest,
  onOpened: (wc: WorkingCopy) => void,
  adjust: Adjustment = (_, same) => same,
): void {
  if (!request.dryRun) runHooks(context, location, "pre-commit");
  const result = changeWorkingCopy(context, location, (wc, recovered) => {
    onOpened(wc);
    const made = commit(wc, adjust(wc, recovered ? asRepetition(request) : request));
    if (!made && recovered) context.report({ type: "committed", ...recovered });
    return made ?? recovered;
  });
  if (result) runHooks(context, location, "post-commit", result.revision);
}
