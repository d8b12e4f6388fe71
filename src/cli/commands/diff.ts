import { changeFilter } from "../../config/filter.ts";
import type { Options } from "../../config/options.ts";
import {
  compareBaseWithDisk,
  compareRevisions,
  compareRevisionWithDisk,
  type Difference,
} from "../../history/diff/comparison.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { type Path, ROOT } from "../../model/path.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { wantsPlainDiffs } from "../output/diffs/colors.ts";
import { isPlainDiffProgram, printDifferences } from "../output/diffs/diff-printer.ts";
import { PATCH_FLAG, PatchPrinter, patchStyle, STAT_FLAG } from "../output/diffs/patch-printer.ts";
import { paged } from "../output/pager.ts";
import { Level } from "../output/verbosity.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { checksOf, findTargets, scopesOf } from "../arguments/targets.ts";
import { hintingAtRevision } from "./revision-hint.ts";

/** Compares the disk with the base or with one revision, or two revisions, as -r says. */
export function findDifferences(
  invocation: Invocation,
  wc: WorkingCopy,
  paths: readonly Path[],
  folder: Bytes,
): Difference[] {
  const scopes = scopesOf(invocation, paths, 2);
  const [from, to] = invocation.flags.revisionRange;
  const filter = changeFilter(invocation.context.options);
  const compare = (): Difference[] => {
    if (from === undefined) return compareBaseWithDisk(wc, scopes, checksOf(invocation), folder);
    if (to === undefined) return compareRevisionWithDisk(wc, from, scopes, folder);
    return compareRevisions(wc, from, to, scopes);
  };
  return compare().filter(({ changes }) => changes & filter);
}

/** Whether the options say how lines are to be compared or coloured, so that a program must. */
const namesProgram = (options: Options): boolean =>
  (["diff_prg", "diff_opt", "diff_extra"] as const).some((name) => options.isSet(name)) ||
  (options.text("colordiff") !== "" && !wantsPlainDiffs(options));

/** Into a pipe, the form of FSVS 1.2 stays unless a flag asks for the whole change. */
const showsWholeChange = ({ context, terminal, flags }: Invocation): boolean =>
  ["patch", "stat", "json"].some((name) => flags.has(name)) ||
  (terminal.isScreen && !namesProgram(context.options));

/** A program of the user's choice may need the terminal for itself, so it gets no pager. */
export function pagedDiff(invocation: Invocation, work: () => void): void {
  if (showsWholeChange(invocation) || isPlainDiffProgram(invocation.context.options))
    paged(invocation, work);
  else work();
}

export function showDifferences(
  invocation: Invocation,
  targetTree: TargetTree,
  differences: readonly Difference[],
  folder: Bytes,
  withMetadata = invocation.terminal.isVerbose,
): void {
  const { terminal, flags } = invocation;
  if (showsWholeChange(invocation))
    new PatchPrinter(targetTree, terminal, patchStyle(flags)).print(differences);
  else printDifferences(targetTree, terminal, differences, folder, withMetadata);
}

/**
 * The form of FSVS 1.2 has nothing for a new entry, which looks like "no change". Only those that
 * were named count, so that a script that compares a whole tree stays quiet.
 */
function noteNewEntries(
  invocation: Invocation,
  paths: readonly Path[],
  differences: readonly Difference[],
): void {
  const { terminal, args } = invocation;
  if (showsWholeChange(invocation) || terminal.level !== Level.normal) return;
  const named = new Map(args.map((argument, at) => [paths[at], argument]));
  for (const { path, before, after, revisions } of differences) {
    const argument = before || !after || revisions ? undefined : named.get(path);
    if (argument === undefined || path === ROOT) continue;
    const word = shellWord(argument.startsWith("-") ? `./${argument}` : argument);
    const message = `${argument} is new, so it has no diff; "fsvs diff -p ${word}" shows it`;
    terminal.report({ type: "notice", message });
  }
}

function runDiff(invocation: Invocation): void {
  const { location, paths } = findTargets(invocation);
  // When it compares two revisions, FSVS 1.2 ignores how the arguments were spelled.
  if (invocation.flags.revisionRange.length === 2 && !showsWholeChange(invocation))
    invocation.terminal.showPathsOf(location.root, []);
  pagedDiff(invocation, () =>
    reading(invocation, location, (wc) =>
      withPrivateFolder((folder) => {
        const differences = findDifferences(invocation, wc, paths, folder);
        showDifferences(invocation, wc, differences, folder);
        noteNewEntries(invocation, paths, differences);
      }),
    ),
  );
}

export const diffCommand: Command = {
  name: "diff",
  summary: "Show how files differ from the repository",
  usage: ["[-v] [-p] [--stat] [--json] [-r REV[:REV]] [-f KINDS] [-N] [PATH...]"],
  description: [
    "Compares the base with the disk; with one revision, that revision with the disk; and with two, the first with the second. Only the files that differ are fetched.",
    "On a terminal, and with -p, it shows the whole change as show does: new and deleted files too, and owner, mode, ACLs and links in words. Into a pipe it prints what FSVS 1.2 does: the lines of changed files, and with -v their metadata. Those lines are compared by the program that the options diff_prg, diff_opt and diff_extra describe; if one of these is set, a terminal gets that form too.",
  ],
  examples: [
    "fsvs diff /etc/hosts",
    "fsvs diff --stat -r HEAD~3 /etc",
    "fsvs diff -v -r 12:HEAD /etc",
  ],
  flags: [PATCH_FLAG, STAT_FLAG, JSON_FLAG],
  run: (invocation) => hintingAtRevision("diff", invocation, () => runDiff(invocation)),
};
