import { existingFolder } from "../../config/location.ts";
import { parseUrlSpec } from "../../config/urls.ts";
import { exportTree } from "../../sync/export.ts";
import type { Command } from "../command.ts";
import { expectArguments } from "../usage.ts";

export const exportCommand: Command = {
  name: "export",
  summary: "Restore a URL into the current directory, keeping no state",
  usage: ["[-r REV] URL"],
  description: [
    "Writes the entries with all their metadata, and does not make the directory a working copy. If any of them is already there, nothing is written. The current directory takes the stored owner, mode and time only if it was empty.",
  ],
  examples: ["fsvs export -r 12 svn://server/hosts/mail/etc"],
  run(invocation) {
    const { context, terminal, args, flags } = invocation;
    expectArguments(invocation, 1, 1);
    const spec = parseUrlSpec(args[0] ?? "");
    const revision = exportTree(
      context,
      existingFolder("."),
      spec,
      flags.revision ?? spec.target ?? "HEAD",
    );
    terminal.summary(`Exported revision\t${revision}.`);
  },
};
