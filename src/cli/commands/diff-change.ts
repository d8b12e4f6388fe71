import { changeFilter } from "../../config/filter.ts";
import { readOneRevision } from "../../history/changes/one-revision.ts";
import { Change } from "../../model/change.ts";
import { FsvsError } from "../../model/errors.ts";
import { parseRevision } from "../../model/revision.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import { findTargets } from "../arguments/targets.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { PATCH_FLAG, PatchPrinter, patchStyle, STAT_FLAG } from "../output/diffs/patch-printer.ts";
import { paged } from "../output/pager.ts";
import { checkListFlags, NAME_LIST_FLAGS, printNames } from "./diff-list.ts";

export const diffChangeCommand: Command = {
  name: "diff",
  selectedBy: ["change"],
  summary: "Show what one revision changed",
  usage: ["-c REV [--stat | -l] [--json] [-u NAME] [-f KINDS] [PATH...]"],
  description: ["With -c, the change of one revision is printed as by show, without its message."],
  examples: ["fsvs diff -c HEAD~1 /etc"],
  flags: [
    { name: "change", short: "c", value: "REV", summary: "Show what this revision changed." },
    PATCH_FLAG,
    STAT_FLAG,
    ...NAME_LIST_FLAGS,
  ],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    checkListFlags(flags);
    const spec = parseRevision(flags.value("change") ?? "");
    if (flags.count("change") > 1) throw new FsvsError("-c takes one revision");
    const { location, paths } = findTargets(invocation);
    const filter = changeFilter(context.options);
    paged(invocation, () =>
      reading(invocation, location, (wc) => {
        const query = { paths, url: chosenUrl(invocation, wc), revision: spec };
        const { revision, changes: all } = readOneRevision(wc, query);
        // For -f and -l, a copy is a new entry even if it is just like its source.
        const kindsOf = (change: (typeof all)[number]): number =>
          change.changes | (change.origin ? Change.new : 0);
        const changes = all.filter((change) => kindsOf(change) & filter);
        if (flags.has("list"))
          printNames(
            terminal,
            changes.map((change) => ({ ...change, changes: kindsOf(change) })),
          );
        else new PatchPrinter(wc, terminal, patchStyle(flags)).print(changes, revision.number);
      }),
    );
  },
};
