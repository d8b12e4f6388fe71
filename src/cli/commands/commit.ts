import { changeFilter } from "../../config/filter.ts";
import { FsvsError } from "../../model/errors.ts";
import type { CommitRequest } from "../../sync/commit/commit.ts";
import { revisionProperties } from "../../sync/commit/revision-properties.ts";
import { commitWithHooks } from "../../sync/commit/with-hooks.ts";
import { updateAfterChange } from "../../upkeep/mirror/update.ts";
import { DRY_RUN_FLAG, type Flags, JSON_FLAG } from "../arguments/flags.ts";
import { editedMessage, givenMessage } from "../arguments/log-message.ts";
import { checksOf, findTargets, scopesOf } from "../arguments/targets.ts";
import type { Command } from "../command.ts";
import { delayAfter } from "../delay.ts";
import { detailsOf } from "../output/listings/entry-details.ts";

function partSizeOf(flags: Flags): number | undefined {
  const text = flags.value("parts");
  if (text === undefined) return undefined;
  if (/^0*[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new FsvsError(`--parts needs a number of entries above 0, not "${text}"`);
}

export const commitCommand: Command = {
  name: "commit",
  aliases: ["checkin", "ci"],
  summary: "Send changes to the repository",
  usage: ["[-m TEXT | -F FILE] [-C [-C]] [-f KINDS] [-N [-N]] [--parts N] [PATH...]"],
  description: [
    "Makes one revision from the changes at and below the paths, by default the current directory. New entries that no pattern ignores are added, and missing ones are deleted. Without -m or -F, $EDITOR is started for the log message. On a terminal it lists the changes, and leaving it with no message commits nothing.",
    "A path on the command line is committed even if a pattern ignores it. New directories above it, and the other names of a file with hard links, go with it. With several writable URLs, the option commit_to chooses one.",
    "If someone else has changed one of the entries in the repository, nothing is committed; update first.",
    "With --parts, a large commit becomes several revisions. All but the last say in their message that they are partial. After an interruption, the same command goes on with what is left.",
  ],
  examples: ['fsvs commit -m "Add the new name server" /etc/resolv.conf'],
  flags: [
    DRY_RUN_FLAG,
    JSON_FLAG,
    { name: "parts", value: "N", summary: "Make revisions of about N entries each." },
  ],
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
      describe: (changes, count) =>
        revisionProperties(message ?? editedMessage(invocation, changes, count)),
      avoid,
      onAvoided: (url) => {
        context.report({ type: "committing", url: url.url });
        terminal.summary("Avoiding empty commit as requested.");
      },
      createBase: context.options.flag("mkdir_base"),
      dryRun,
      partSize: partSizeOf(flags),
    };
    terminal.outliveReader();
    commitWithHooks(context, location, request, (wc) => (terminal.details = detailsOf(wc)));
    if (!dryRun) updateAfterChange(context);
    delayAfter(invocation, "commit");
  },
};
