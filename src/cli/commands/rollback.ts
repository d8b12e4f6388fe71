import { revisionProperties } from "../../sync/commit/revision-properties.ts";
import { runHooks } from "../../working-copy/hooks.ts";
import { rollback } from "../../sync/revert/rollback.ts";
import type { Command } from "../command.ts";
import { delayAfter } from "../delay.ts";
import { DRY_RUN_FLAG } from "../arguments/flags.ts";
import { givenMessage } from "../arguments/log-message.ts";
import { changing } from "../open.ts";
import { detailsOf } from "../output/listings/entry-details.ts";
import { checksOf, findTargets } from "../arguments/targets.ts";

export const rollbackCommand: Command = {
  name: "rollback",
  summary: "Make the tree as it was, and commit that",
  usage: ["[-r REV] [-m TEXT] [--dry-run] [PATH...]"],
  description: [
    "Commits any unsaved changes at and below the paths, by default the current directory. Then it gives them the content, metadata and properties of the revision, removes what was added since, and commits again. Without -r it undoes the latest commit that changed the paths, so a second rollback undoes the first.",
    "Whatever the repository could not give back stays, with a notice: ignored entries, and files whose content is not stored.",
  ],
  examples: ["fsvs rollback --dry-run -r before-upgrade /etc", "fsvs rollback /etc/nginx"],
  flags: [DRY_RUN_FLAG],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    const { revision } = flags;
    const { location, paths } = findTargets(invocation);
    const message = givenMessage(invocation);
    const dryRun = flags.has("dry-run");
    const committed: number[] = [];
    if (!dryRun) runHooks(context, location, "pre-commit");
    try {
      const changed = changing(invocation, location, (wc) => {
        terminal.details = detailsOf(wc);
        return rollback(wc, {
          paths,
          revision,
          checks: checksOf(invocation),
          dryRun,
          message,
          describe: revisionProperties,
          onCommitted: (result) => committed.push(result.revision),
          onStart: (number) => terminal.summary(`Rolling back to revision ${number}:`),
        });
      });
      if (!changed) terminal.summary("Nothing differs from that revision.");
    } finally {
      for (const number of committed) runHooks(context, location, "post-commit", number);
    }
    delayAfter(invocation, "commit");
  },
};
