/** Changes the list of patterns of a working copy. */
import type { Context } from "../config/context.ts";
import type { Location } from "../config/location.ts";
import { FsvsError } from "../model/errors.ts";
import { readPatterns, writePatterns } from "../scan/pattern-list.ts";
import type { Pattern } from "../scan/pattern.ts";
import { type PresetName, withPreset } from "../scan/presets.ts";
import { withLock } from "./recovery.ts";

/** Where new patterns go: at the start, at the end, or before the one with that index. */
export type PatternPlace = "prepend" | "append" | number;

function changePatterns(
  context: Context,
  location: Location,
  change: (old: Pattern[]) => readonly Pattern[],
): void {
  withLock(context, location, () =>
    writePatterns(location, change(readPatterns(location, context.warnings))),
  );
}

export function insertPatterns(
  context: Context,
  location: Location,
  added: readonly Pattern[],
  place: PatternPlace,
): void {
  changePatterns(context, location, (old) => {
    const at = typeof place === "number" ? place : place === "prepend" ? 0 : old.length;
    if (at > old.length)
      throw new FsvsError(`"at=${at}" is no place in a list of ${old.length} patterns`);
    return old.toSpliced(at, 0, ...added);
  });
}

/** Returns the patterns that were missing. */
export function addPreset(context: Context, location: Location, name: PresetName): Pattern[] {
  let added: Pattern[] = [];
  changePatterns(context, location, (old) => {
    const result = withPreset(old, name);
    added = result.added;
    return result.patterns;
  });
  return added;
}
