import { unversion } from "../../sync/marks/marks.ts";
import type { Command } from "../command.ts";
import { changing } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const unversionCommand: Command = {
  name: "unversion",
  summary: "Remove entries from the repository, and keep them on disk",
  usage: ["PATH..."],
  description: [
    "Marks the entries to be deleted from the repository by the next commit. After that they are new again, unless a pattern ignores them. Their history stays.",
  ],
  examples: ["fsvs unversion /etc/adjtime && fsvs ignore ./adjtime"],
  run(invocation) {
    expectArguments(invocation, 1);
    const { location, paths } = findTargets(invocation);
    changing(invocation, location, (wc) => unversion(wc, paths));
  },
};
