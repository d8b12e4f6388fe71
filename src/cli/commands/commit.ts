import { changeFilter } from "../../config/filter.ts";
import type { CommitRequest } from "../../sync/commit/commit.ts";
import { revisionProperties } from "../../sync/commit/revision-properties.ts";
import { commitWithHooks } from "../../sync/commit/with-hooks.ts";
import { updateAfterChange } from "../../upkeep/mirror/update.ts";
import type { Command } from "../command.ts";
import { delayAfter } from "../delay.ts";
import { DRY_RUN_FLAG, JSON_FLAG } from "../arguments/flags.ts";
import { editedMessage, givenMessage } from "../arguments/log-message.ts";
import { detailsOf } from "../output/listings/entry-details.ts";
import { checksOf, findTargets, scopesOf } from "../arguments/targets.ts";

export const commitCommand: Command = {
  name: "commit",
  aliases: ["checkin", "ci"],
  summary: "Send changes to the repository",
  usage: ["[-m TEXT | -F FILE] [-C [-C]] [-f KINDS] [-N [-N]] [PATH...]"],
  description: [
    "Makes one revision from the changes at and below the paths, by default the current directory. New entries that no pattern ignores are added, and missing ones are deleted. Without -m or -F, $EDITOR is started for the log message. On a terminal it lists the changes, and leaving it with no message commits nothing.",
    "A path on the command line is committed even if a pattern ignores it. New directories above it, and the other names of a file with hard links, go with it. With several writable URLs, the option commit_to chooses one.",
    "If someone else has changed one of the entries in the repository, nothing is committed; update first.",
  ],
  examples: ['fsvs commit -m "Add the new name server" /etc/resolv.conf'],
  flags: [DRY_RUN_FLAG, JSON_FLAG],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    const { location, paths } = findTargets(invocation);
    const message = givenMessage(invocation);
    const dryRun = flags.has("dry-run");
    const avoid = context.options.flag("empty_commit") ? "never" : "empty";
    const request: CommitRequest = {
      scopes: scopesOf(invocation, paths, 2),
      checks: checksOf(invocation),
      filter: changeFilter(context.options),
      describe: (changes) => revisionProperties(message ?? editedMessage(invocation, changes)),
      avoid,
      onAvoided: (url) => {
        context.report({ type: "committing", url: url.url });
        terminal.summary("Avoiding empty commit as requested.");
      },
      createBase: context.options.flag("mkdir_base"),
      dryRun,
    };
    terminal.outliveReader();
    commitWithHooks(context, location, request, (wc) => (terminal.details = detailsOf(wc)));
    if (!dryRun) updateAfterChange(context);
    delayAfter(invocation, "commit");
  },
};
