import { Change, REPLACED } from "../../model/change.ts";
import type { Report } from "../../model/events.ts";
import { parentOf } from "../../model/path.ts";
import { runHooks } from "../../working-copy/hooks.ts";
import { update } from "../../sync/update/update.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { urlTargets } from "../arguments/chosen-urls.ts";
import type { Command } from "../command.ts";
import { delayAfter } from "../delay.ts";
import { DRY_RUN_FLAG } from "../arguments/flags.ts";
import { changing } from "../open.ts";
import { detailsOf } from "../output/listings/entry-details.ts";
import { findTargetsOrRoot } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const updateCommand: Command = {
  name: "update",
  summary: "Bring the working copy to a revision",
  usage: ["[-r REV] [-u NAME[@REV]]... [DIR]"],
  description: [
    "Fetches what has changed in each URL, or in those named with -u, lays the URLs over each other, and changes the whole working copy to match. Without -r, each URL goes to its target revision, which is normally HEAD. Everything is fetched before the first entry is replaced.",
    "Local changes are kept. Where an entry changed on both sides, the option conflict decides; by default files are merged.",
    "Updating a URL to revision 0 removes its entries, and takes it off the list of URLs.",
  ],
  examples: ["fsvs update /etc", "fsvs update -u base@120 -o conflict=stop /"],
  flags: [DRY_RUN_FLAG],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    expectArguments(invocation, 0, 1);
    const { location } = findTargetsOrRoot(invocation);
    const dryRun = flags.has("dry-run");
    let updated: WorkingCopy | undefined;
    // FSVS 1.2 lists a deleted directory, but not its entries.
    const report: Report = (event) => {
      const wentWithParent =
        event.type === "entry" &&
        (event.changes & REPLACED) === Change.deleted &&
        updated?.entries.get(parentOf(event.path))?.kind !== "directory";
      if (!wentWithParent) context.report(event);
    };
    const { revisions } = changing(
      { ...invocation, context: { ...context, report } },
      location,
      (wc) => {
        updated = wc;
        terminal.details = detailsOf(wc);
        return update(wc, {
          targets: urlTargets(invocation, wc),
          conflict: context.options.choice("conflict"),
          dryRun,
        });
      },
    );
    if (dryRun) return;
    terminal.flush();
    runHooks(context, location, "post-update", [...revisions.values()][0]);
    delayAfter(invocation, "update");
  },
};
