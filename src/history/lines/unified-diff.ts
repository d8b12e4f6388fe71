/** Compares two texts in memory, so that decrypted content needs no temporary file. */
import type { Bytes } from "../../model/text/bytes.ts";
import { type Edit, editsBetween } from "./kept-lines.ts";
import { splitLines, withoutLineFeed } from "./lines.ts";

const CONTEXT = 3;

export interface UnifiedDiff {
  readonly added: number;
  readonly removed: number;
  /** The hunks as patch(1) reads them, line by line and without line feeds. */
  readonly lines: readonly Bytes[];
}

interface Hunk {
  readonly edits: Edit[];
  readonly first: Edit;
  last: Edit;
}

function hunksOf(edits: readonly Edit[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (const edit of edits) {
    const hunk = hunks.at(-1);
    if (hunk && edit.oldStart - hunk.last.oldEnd <= 2 * CONTEXT) {
      hunk.edits.push(edit);
      hunk.last = edit;
    } else hunks.push({ edits: [edit], first: edit, last: edit });
  }
  return hunks;
}

/** An empty range is named by the line before it. */
function rangeText(start: number, end: number): string {
  if (end - start === 1) return String(end);
  return `${end === start ? start : start + 1},${end - start}`;
}

export function unifiedDiff(oldText: Bytes, newText: Bytes): UnifiedDiff {
  const [before, after] = [splitLines(oldText), splitLines(newText)];
  const lines: Bytes[] = [];
  let [added, removed] = [0, 0];
  const put = (sign: string, text: readonly Bytes[], start: number, end: number): void => {
    for (const line of text.slice(start, end)) {
      lines.push(sign + withoutLineFeed(line));
      if (!line.endsWith("\n")) lines.push("\\ No newline at end of file");
    }
  };
  for (const { edits, first, last } of hunksOf(editsBetween(before, after))) {
    const above = Math.min(CONTEXT, first.oldStart);
    const below = Math.min(CONTEXT, before.length - last.oldEnd);
    const oldRange = rangeText(first.oldStart - above, last.oldEnd + below);
    lines.push(`@@ -${oldRange} +${rangeText(first.newStart - above, last.newEnd + below)} @@`);
    let at = first.oldStart - above;
    for (const { oldStart, oldEnd, newStart, newEnd } of edits) {
      put(" ", before, at, oldStart);
      put("-", before, oldStart, oldEnd);
      put("+", after, newStart, newEnd);
      removed += oldEnd - oldStart;
      added += newEnd - newStart;
      at = oldEnd;
    }
    put(" ", before, at, at + below);
  }
  return { added, removed, lines };
}
