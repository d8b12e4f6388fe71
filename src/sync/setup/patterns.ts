/** Changes the list of patterns of a working copy. */
import type { Context } from "../../config/context.ts";
import type { Location } from "../../config/location.ts";
import { FsvsError } from "../../model/errors.ts";
import { inScopes, type Path, type Scope, WHOLE_TREE } from "../../model/path.ts";
import { Groups } from "../../scan/patterns/groups.ts";
import { readPatterns, storedTexts, writePatterns } from "../../scan/patterns/pattern-list.ts";
import { parsePattern, type Pattern } from "../../scan/patterns/pattern.ts";
import { ENCRYPT_PATTERN, type PresetName, withPreset } from "../../scan/patterns/presets.ts";
import { scan } from "../../scan/scan.ts";
import { makeFolders } from "../../sys/filesystem/files.ts";
import { ScanOption } from "../../sys/filesystem/threads/scanner.ts";
import { withLock } from "../recovery.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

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

/**
 * Puts those of the patterns first that the list lacks, and returns them. The directory need not be
 * a working copy yet.
 */
export function prependMissing(
  context: Context,
  location: Location,
  patterns: readonly Pattern[],
): Pattern[] {
  let added: Pattern[] = [];
  changePatterns(context, location, (old) => {
    added = patterns.filter(({ text }) => !old.some((known) => known.text === text));
    makeFolders(location.conf);
    return [...added, ...old];
  });
  return added;
}

/** Adds the preset's patterns that the list lacks, and returns them. */
export function addPreset(context: Context, location: Location, name: PresetName): Pattern[] {
  let added: Pattern[] = [];
  changePatterns(context, location, (old) => {
    const result = withPreset(old, name);
    added = result.added;
    return result.patterns;
  });
  return added;
}

/**
 * Replaces the list, even if the old one cannot be parsed. The pattern that turns
 * encryption on is kept.
 */
export function replacePatterns(
  context: Context,
  location: Location,
  patterns: readonly Pattern[],
): void {
  withLock(context, location, () => {
    const dropsEncryption =
      [...storedTexts(location)].includes(ENCRYPT_PATTERN) &&
      !patterns.some(({ text }) => text === ENCRYPT_PATTERN);
    writePatterns(
      location,
      dropsEncryption ? [...patterns, parsePattern(ENCRYPT_PATTERN, [])] : patterns,
    );
    if (!dropsEncryption) return;
    const message = `the pattern "${ENCRYPT_PATTERN}" stays; "fsvs encrypt --off" removes it`;
    context.report({ type: "notice", message });
  });
}

/**
 * Calls `visit` with each unversioned entry and the first pattern that matches it.
 * Returns the groups used.
 */
export function tryPatterns(
  wc: WorkingCopy,
  given: readonly Pattern[],
  scopes: readonly Scope[],
  visit: (path: Path, pattern: Pattern | undefined) => void,
): Groups {
  const groups = given.length > 0 ? new Groups(given) : wc.rules().groups;
  const onMatch = (path: Path, pattern: Pattern | undefined): void => {
    if (inScopes(path, scopes)) visit(path, pattern);
  };
  scan(
    wc.tree,
    wc.entries,
    { ...wc.rules(), groups },
    { scopes: WHOLE_TREE, options: ScanOption.listAll, onMatch },
  );
  return groups;
}
