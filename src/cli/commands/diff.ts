import { changeFilter } from "../../config/filter.ts";
import {
  compareBaseWithDisk,
  compareRevisions,
  compareRevisionWithDisk,
  type Difference,
} from "../../history/diff/comparison.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Path } from "../../model/path.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { printDifferences } from "../output/diffs/diff-printer.ts";
import { checksOf, findTargets, scopesOf } from "../arguments/targets.ts";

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

export const diffCommand: Command = {
  name: "diff",
  summary: "Show how files differ from the repository",
  usage: ["[-v] [-r REV[:REV]] [-f KINDS] [-N] [PATH...]"],
  description: [
    "Compares the base with the disk; with one revision, that revision with the disk; and with two, the first with the second. Only the files that differ are fetched. With -v, owner, mode, time, ACLs, capabilities and other extended attributes are shown too.",
    "The lines are compared by the program that the options diff_prg, diff_opt and diff_extra describe.",
  ],
  examples: ["fsvs diff /etc/hosts", "fsvs diff -v -r 12:HEAD /etc"],
  run(invocation) {
    const { location, paths } = findTargets(invocation);
    // When it compares two revisions, FSVS 1.2 ignores how the arguments were spelled.
    if (invocation.flags.revisionRange.length === 2)
      invocation.terminal.showPathsOf(location.root, []);
    reading(invocation, location, (wc) =>
      withPrivateFolder((folder) =>
        printDifferences(
          wc,
          invocation.terminal,
          findDifferences(invocation, wc, paths, folder),
          folder,
        ),
      ),
    );
  },
};
