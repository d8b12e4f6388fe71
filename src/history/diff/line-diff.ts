/** Finds the lines that differ between two temporary files. */
import { fromBuffer, type Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { Filter } from "../../sys/process/child.ts";

export interface LineDiff {
  readonly added: number;
  readonly removed: number;
  /** The first lines of the hunks, each with its sign. */
  readonly lines: readonly Bytes[];
  readonly isComplete: boolean;
}

/** Longer lines are cut off here. */
const MAX_LINE_BYTES = 2000;
const HEADER_LINES = 2;

/**
 * Undefined if one of the files is not text. A missing side counts as empty. This runs diff(1) and
 * not the option diff_prg, since that program's output need not be a unified diff.
 */
export function diffLines(
  before: Bytes | undefined,
  after: Bytes | undefined,
  maxLines: number,
): LineDiff | undefined {
  const lines: Bytes[] = [];
  const counts = { all: 0, added: 0, removed: 0, cut: false };
  let partialLine = "";
  const take = (line: Bytes): void => {
    if (++counts.all <= HEADER_LINES) return;
    if (line.startsWith("+")) counts.added++;
    if (line.startsWith("-")) counts.removed++;
    counts.cut ||= lines.length >= maxLines || line.length > MAX_LINE_BYTES;
    if (lines.length < maxLines) lines.push(line.slice(0, MAX_LINE_BYTES));
  };
  const argv = [
    "diff",
    "-u",
    "--label=a",
    "--label=b",
    before ?? "/dev/null",
    after ?? "/dev/null",
  ];
  const code = Filter.start({ argv, variables: { LC_ALL: "C" } }, (chunk) => {
    const parts = (partialLine + fromBuffer(chunk)).split("\n");
    partialLine = (parts.pop() ?? "").slice(0, MAX_LINE_BYTES + 1);
    parts.forEach(take);
  }).finish();
  // For binary files, diff prints one line and no hunk.
  if (counts.all === 1) return undefined;
  if (code > 1) throw new FsvsError(`diff failed with exit code ${code}`);
  return { added: counts.added, removed: counts.removed, lines, isComplete: !counts.cut };
}
