/** Finds the lines that two texts have in common. */
import { lazy } from "../../model/lazy.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { loadVendor } from "../../sys/libraries/vendor.ts";

/** Marks a line that the older text does not have. */
export const NEW_LINE = -1;

/** The work grows with the square of the number of lines that changed places. This is a second. */
const MOST_COMPARISONS = 100_000_000;

const library = lazy(
  () => loadVendor("diff-sequences") as typeof import("./diff-sequences.vendor.ts"),
);

class TooMuchWork extends Error {}

/** The lines from `start` to `end` that are in `numbers`: where each is, and its number. */
function numbered(
  lines: readonly Bytes[],
  [start, end]: readonly [number, number],
  numbers: ReadonlyMap<Bytes, number>,
): { places: number[]; values: number[] } {
  const places: number[] = [];
  const values: number[] = [];
  for (let at = start; at < end; at++) {
    const value = numbers.get(lines[at] ?? "");
    if (value === undefined) continue;
    places.push(at);
    values.push(value);
  }
  return { places, values };
}

/**
 * For each line of `after`, its index in `before` or NEW_LINE. As many lines as possible are kept,
 * unless thousands have changed places; then the rest of those count as new.
 */
export function keptLines(before: readonly Bytes[], after: readonly Bytes[]): Int32Array {
  const kept = new Int32Array(after.length).fill(NEW_LINE);
  let [start, oldEnd, newEnd] = [0, before.length, after.length];
  for (; start < oldEnd && start < newEnd && before[start] === after[start]; start++)
    kept[start] = start;
  while (start < oldEnd && start < newEnd && before[oldEnd - 1] === after[newEnd - 1])
    kept[--newEnd] = --oldEnd;

  // A line that only one side has cannot be kept. Leaving those out makes a rewrite cheap.
  const inBefore = new Set(before.slice(start, oldEnd));
  const numbers = new Map<Bytes, number>();
  for (let at = start; at < newEnd; at++) {
    const line = after[at] ?? "";
    if (inBefore.has(line)) numbers.set(line, at);
  }
  if (numbers.size === 0) return kept;
  const old = numbered(before, [start, oldEnd], numbers);
  const current = numbered(after, [start, newEnd], numbers);
  let comparisons = 0;
  try {
    library().diffSequences(
      old.values.length,
      current.values.length,
      (a, b) => {
        if (++comparisons > MOST_COMPARISONS) throw new TooMuchWork();
        return old.values[a] === current.values[b];
      },
      (length, a, b) => {
        for (let step = 0; step < length; step++)
          kept[current.places[b + step] ?? 0] = old.places[a + step] ?? NEW_LINE;
      },
    );
  } catch (error) {
    if (!(error instanceof TooMuchWork)) throw error;
  }
  return kept;
}

/** A run of old lines that a run of new ones replaces. Either may be empty; ends are exclusive. */
export interface Edit {
  readonly oldStart: number;
  readonly oldEnd: number;
  readonly newStart: number;
  readonly newEnd: number;
}

export function editsBetween(before: readonly Bytes[], after: readonly Bytes[]): Edit[] {
  const kept = keptLines(before, after);
  const edits: Edit[] = [];
  let [oldStart, newStart] = [0, 0];
  for (let newEnd = 0; newEnd <= after.length; newEnd++) {
    const oldEnd = kept[newEnd] ?? before.length;
    if (oldEnd === NEW_LINE) continue;
    if (oldEnd > oldStart || newEnd > newStart) edits.push({ oldStart, oldEnd, newStart, newEnd });
    [oldStart, newStart] = [oldEnd + 1, newEnd + 1];
  }
  return edits;
}
