/** Reads and writes a working copy's list of patterns. */
import type { Location } from "../../config/location.ts";
import { readRecords, salvageRecords, writeRecords } from "../../config/record-file.ts";
import type { Warnings } from "../../config/warnings.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { checkNewPattern, parsePattern, type Pattern } from "./pattern.ts";

const fileOf = (location: Location): Bytes => `${location.conf}/Ign`;

function parseFor(location: Location, text: Bytes, warnings: Warnings): Pattern {
  const pattern = parsePattern(text, [location.root, location.ownRoot]);
  if (pattern.outside) {
    const message =
      `the pattern "${text}" lies outside ${location.ownRoot}; ` +
      'one from there starts with "./"';
    warnings.warn("ignpat-wcbase", message);
  }
  return pattern;
}

/**
 * Parses and compiles a pattern that a user has just given. One that is among the `stored` texts is
 * taken as it is, so that what `dump` prints can be loaded again.
 */
export function checkedPattern(
  location: Location,
  given: Bytes,
  warnings: Warnings,
  stored?: ReadonlySet<Bytes>,
): Pattern {
  const text = given.replace(/^[ \t]+/, "");
  if (!stored?.has(text)) checkNewPattern(text);
  const pattern = parseFor(location, text, warnings);
  pattern.test();
  return pattern;
}

export const readPatterns = (location: Location, warnings: Warnings): Pattern[] =>
  readRecords(fileOf(location), true, (text) => parseFor(location, text, warnings));

/** Returns the texts of the stored patterns, skipping any that cannot be parsed. */
export const storedTexts = (location: Location): Set<Bytes> =>
  new Set(salvageRecords(fileOf(location), true, (text) => parsePattern(text, []).text));

export function writePatterns(location: Location, patterns: readonly Pattern[]): void {
  writeRecords(
    fileOf(location),
    true,
    patterns.map(({ text }) => text),
  );
}
