import { existingFolder } from "../../config/location.ts";
import { parseUrlSpec, type UrlSpec } from "../../config/urls.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { exportTree } from "../../sync/export.ts";
import type { Command, Invocation } from "../command.ts";
import { expectArguments } from "../arguments/usage.ts";

/** The URL that any form of export is given, and the revision that is wanted of it. */
export function exportArguments(invocation: Invocation): { spec: UrlSpec; wanted: RevisionSpec } {
  expectArguments(invocation, 1, 1);
  const spec = parseUrlSpec(invocation.args[0] ?? "");
  return { spec, wanted: invocation.flags.revision ?? spec.target ?? "HEAD" };
}

export const exportCommand: Command = {
  name: "export",
  summary: "Restore a URL into the current directory, keeping no state",
  usage: ["[-r REV] URL"],
  description: [
    "Writes the entries with all their metadata, and does not make the directory a working copy. If any of them is already there, nothing is written. The current directory takes the stored owner, mode and time only if it was empty.",
  ],
  examples: ["fsvs export -r 12 svn://server/hosts/mail/etc"],
  run(invocation) {
    const { context, terminal } = invocation;
    const { spec, wanted } = exportArguments(invocation);
    const revision = exportTree(context, existingFolder("."), spec, wanted);
    terminal.summary(`Exported revision\t${revision}.`);
  },
};
