/** Takes the lock for a writing command, and finishes or undoes what a crashed run left behind. */
import type { Context } from "../config/context.ts";
import type { Location } from "../config/location.ts";
import { readUrls } from "../config/urls.ts";
import { discardStaged } from "../restore/parent-directories.ts";
import type { CommitResult } from "../svn/commit-editor.ts";
import { removeFolder } from "../sys/filesystem/files.ts";
import { clearJournal, readJournal } from "../waa/journal.ts";
import { scratchFolder } from "../waa/store.ts";
import { recoverInterruptedCommit } from "./commit/state/record.ts";
import type { LockedWorkingCopy } from "../working-copy/locked-working-copy.ts";
import { acquireAfterTransfer } from "./nesting/recovery.ts";
import { finishSteps } from "./plan/bookkeeping.ts";

/** Cleans up after a crashed run. Returns its commit, if that turns out to have landed. */
export function recover(wc: LockedWorkingCopy): CommitResult | undefined {
  const { location, context } = wc;
  removeFolder(scratchFolder(location));
  wc.trash.expire();
  if (wc.state.steps.length > 0) {
    context.report({
      type: "notice",
      message: "finishing an interrupted change to the working copy",
    });
    finishSteps(wc);
  }
  const intent = readJournal(location);
  if (intent?.action === "stage") discardStaged(wc.tree, intent.directories);
  const landed =
    intent?.action === "commit" ? recoverInterruptedCommit(wc, intent.commit) : undefined;
  clearJournal(location);
  return landed;
}

/** Runs `work` under the lock, with no crash recovery. Use it for changes to the configuration. */
export function withLock<T>(
  context: Context,
  location: Location,
  work: (wc: LockedWorkingCopy) => T,
  urlsOf = readUrls,
): T {
  const wc = acquireAfterTransfer(context, location, urlsOf);
  try {
    return work(wc);
  } finally {
    wc.close();
  }
}

/** Runs `work` under the lock, after recovering from any crashed run. */
export function changeWorkingCopy<T>(
  context: Context,
  location: Location,
  work: (wc: LockedWorkingCopy, recovered: CommitResult | undefined) => T,
): T {
  return withLock(context, location, (wc) => work(wc, recover(wc)));
}
