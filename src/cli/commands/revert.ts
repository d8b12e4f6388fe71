import { changeFilter } from "../../config/filter.ts";
import { revertTo } from "../../sync/revert/revert-to-revision.ts";
import { revert } from "../../sync/revert/revert.ts";
import { DRY_RUN_FLAG } from "../arguments/flags.ts";
import { checksOf, findTargets, scopesOf } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";
import type { Command } from "../command.ts";
import { delayAfter } from "../delay.ts";
import { changing } from "../open.ts";
import { detailsOf } from "../output/listings/entry-details.ts";

export const revertCommand: Command = {
  name: "revert",
  aliases: ["undo"],
  summary: "Undo local changes",
  usage: ["[-r REV | -f KINDS] [-R | -N] PATH..."],
  description: [
    "Gives entries the content and metadata of their base back, with any missing directories above them, and clears the marks of add, unversion and a conflict. New entries, and properties that wait for a commit, stay. For a directory this covers its direct entries; with -R everything below it, and with -N the directory alone.",
    "With -r, the entries are taken from that revision, even if they were deleted since, and versioned entries that it does not have are removed. The base stays as it is, so they show as changed and the next commit stores them. As in FSVS 1.2, a filter does not apply then. A URL that does not have the revision keeps its entries.",
    'What is overwritten goes to the trash, and "fsvs trash restore" undoes the revert. The settings of fsvs are reverted only if they are named.',
  ],
  examples: ["fsvs revert /etc/hosts", "fsvs revert -R -r 12 /etc/apache2"],
  flags: [DRY_RUN_FLAG],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    expectArguments(invocation, 1);
    const { location, paths } = findTargets(invocation);
    const { revision } = flags;
    const request = {
      scopes: scopesOf(invocation, paths, 1),
      checks: checksOf(invocation),
      filter: changeFilter(context.options),
      dryRun: flags.has("dry-run"),
      mentionsDeeper: !flags.has("recursive") && !flags.has("non-recursive"),
    };
    if (revision !== undefined && flags.has("filter"))
      context.report({
        type: "notice",
        message: "-f does not apply with -r: every kind of change is reverted",
      });
    changing(invocation, location, (wc) => {
      terminal.details = detailsOf(wc);
      if (revision === undefined) revert(wc, request);
      else revertTo(wc, request, revision);
    });
    delayAfter(invocation, "revert");
  },
};
