import { changeFilter } from "../../config/filter.ts";
import { Change, REPLACED } from "../../model/change.ts";
import { UNKNOWN_SIZE } from "../../model/entry.ts";
import type { EntryEvent } from "../../model/events.ts";
import { isWithin, parentOf } from "../../model/path.ts";
import { describeTransitions } from "../../sync/update/describe.ts";
import { fetchIncoming } from "../../sync/update/incoming.ts";
import { urlTargets } from "../arguments/chosen-urls.ts";
import type { Command } from "../command.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { reading } from "../open.ts";
import { findTargetsOrRoot } from "../arguments/targets.ts";

/** As in FSVS 1.2, a directory's content counts as changed only if it gains an entry. */
function withGainsOnly(events: readonly EntryEvent[]): EntryEvent[] {
  const gained = events.filter(({ changes }) => (changes & REPLACED) === Change.new);
  const gaining = new Set(gained.map(({ path }) => parentOf(path)));
  return events.map((event) =>
    gaining.has(event.path) ? event : { ...event, changes: event.changes & ~Change.children },
  );
}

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
      const { transitions } = incoming.layers.overlay({ isForListing: true });
      const events = describeTransitions(transitions, (path) => wc.entries.get(path));
      const kinds = new Map(transitions.map(({ path, to }) => [path, to?.kind]));
      for (const event of withGainsOnly(events)) {
        const isNew = event.changes & Change.new;
        const kind = kinds.get(event.path) ?? event.kind;
        if (event.changes & filter && paths.some((path) => isWithin(event.path, path)))
          context.report({ ...event, kind, size: isNew ? UNKNOWN_SIZE : event.size });
      }
      for (const [{ url }, revision] of incoming.revisions) {
        if (terminal.format === "json") terminal.json({ type: "remote", url, revision });
        terminal.summary(`Remote-status against revision\t${revision}.`);
      }
    });
  },
};
