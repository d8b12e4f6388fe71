import type { Difference } from "../../history/diff/comparison.ts";
import { Change } from "../../model/change.ts";
import { FsvsError } from "../../model/errors.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import type { Command } from "../command.ts";
import { type Flags, type FlagSpec, JSON_FLAG, NULL_FLAG } from "../arguments/flags.ts";
import { reading } from "../open.ts";
import type { Terminal } from "../output/terminal.ts";
import { findTargets } from "../arguments/targets.ts";
import { findDifferences } from "./diff.ts";

export const NAME_LIST_FLAGS: readonly FlagSpec[] = [
  { name: "list", short: "l", summary: "Print only the names of the entries that differ." },
  NULL_FLAG,
  JSON_FLAG,
];

/** For the forms of diff in which -l is one choice among others. */
export function checkListFlags(flags: Flags): void {
  if (flags.has("null") && !flags.has("list")) throw new FsvsError("-0 needs -l");
  if (flags.has("list") && (flags.has("patch") || flags.has("stat")))
    throw new FsvsError("-l prints only names, so it does not go with -p or --stat");
}

/** Like a full diff, the list leaves out a directory's time and entries that are not added yet. */
function isListed({ before, after, changes, revisions }: Difference): boolean {
  if (!before) return revisions !== undefined || (changes & Change.added) !== 0;
  const noise = after?.kind === "directory" ? Change.mtime | Change.children | Change.maybe : 0;
  return (changes & ~(noise | Change.copied)) !== 0;
}

export function printNames(terminal: Terminal, differences: readonly Difference[]): void {
  for (const { path, before, after, changes } of differences.filter(isListed)) {
    const { kind = "file", size = 0n } = after ?? before ?? {};
    if (terminal.format === "text") terminal.line(terminal.path(path));
    else terminal.report({ type: "entry", path, kind, size, changes });
  }
}

export const diffListCommand: Command = {
  name: "diff",
  selectedBy: ["list"],
  summary: "List the entries that differ",
  usage: ["-l [-0 | --json] [-r REV[:REV]] [-f KINDS] [-N] [PATH...]"],
  description: [
    "With -l, only the names of the entries that differ in content or metadata are printed, and no content is fetched.",
  ],
  examples: ["fsvs diff -l -r before-upgrade:HEAD /etc"],
  flags: NAME_LIST_FLAGS,
  run(invocation) {
    const { location, paths } = findTargets(invocation);
    reading(invocation, location, (wc) =>
      withPrivateFolder((folder) =>
        printNames(invocation.terminal, findDifferences(invocation, wc, paths, folder)),
      ),
    );
  },
};
