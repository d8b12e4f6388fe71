import { changeFilter } from "../../config/filter.ts";
import { Change } from "../../model/change.ts";
import { UNKNOWN_SIZE } from "../../model/entry.ts";
import { isWithin } from "../../model/path.ts";
import { describeTransitions } from "../../sync/update/describe.ts";
import { fetchIncoming } from "../../sync/update/incoming.ts";
import { urlTargets } from "../chosen-urls.ts";
import type { Command } from "../command.ts";
import { JSON_FLAG } from "../flags.ts";
import { reading } from "../open.ts";
import { detailsOf } from "../output/entry-details.ts";
import { findTargetsOrRoot } from "../targets.ts";

export const remoteStatusCommand: Command = {
  name: "remote-status",
  aliases: ["rs"],
  summary: "List what an update would bring",
  usage: ["[-r REV] [-u NAME[@REV]]... [-f KINDS] [PATH...]"],
  description: [
    "Prints a status line for each entry that differs between the working copy's base and the repository. No content is fetched, so the sizes are those of the base. Local changes play no part; update --dry-run also shows conflicts.",
  ],
  examples: ["fsvs remote-status /etc"],
  flags: [JSON_FLAG],
  run(invocation) {
    const { context, terminal } = invocation;
    const { location, paths } = findTargetsOrRoot(invocation);
    reading(invocation, location, (wc) => {
      const incoming = fetchIncoming(wc, urlTargets(invocation, wc));
      const filter = changeFilter(context.options);
      terminal.details = detailsOf(wc);
      const { transitions } = incoming.layers.overlay();
      for (const event of describeTransitions(transitions, (path) => wc.entries.get(path))) {
        const size = event.changes & Change.new ? UNKNOWN_SIZE : event.size;
        if (event.changes & filter && paths.some((path) => isWithin(event.path, path)))
          context.report({ ...event, size });
      }
      for (const [{ url }, revision] of incoming.revisions) {
        if (terminal.format === "json") terminal.json({ type: "remote", url, revision });
        terminal.summary(`Remote-status against revision\t${revision}.`);
      }
    });
  },
};
