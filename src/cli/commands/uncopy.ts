import { uncopy } from "../../sync/marks/copies.ts";
import type { Command } from "../command.ts";
import { changing } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const uncopyCommand: Command = {
  name: "uncopy",
  summary: "Undo the mark of a copy",
  usage: ["PATH..."],
  description: [
    "The destination of a copy or move becomes a new entry again, without the history and properties of its source. Nothing on disk changes.",
  ],
  examples: ["fsvs uncopy /etc/hosts.old"],
  run(invocation) {
    expectArguments(invocation, 1);
    const { location, paths } = findTargets(invocation);
    changing(invocation, location, (wc) => uncopy(wc, paths));
  },
};
