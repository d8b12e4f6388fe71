/** A working copy's stored patterns. */
import type { Location } from "../config/location.ts";
import { readRecords, writeRecords } from "../config/record-file.ts";
import type { Warnings } from "../config/warnings.ts";
import type { Bytes } from "../model/bytes.ts";
import { parsePattern, type Pattern } from "./pattern.ts";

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

/** Parses and compiles a pattern that a user has just given. */
export function checkedPattern(location: Location, text: Bytes, warnings: Warnings): Pattern {
  const pattern = parseFor(location, text, warnings);
  pattern.test();
  return pattern;
}

export const readPatterns = (location: Location, warnings: Warnings): Pattern[] =>
  readRecords(fileOf(location), true, (text) => parseFor(location, text, warnings));

export function writePatterns(location: Location, patterns: readonly Pattern[]): void {
  writeRecords(
    fileOf(location),
    true,
    patterns.map(({ text }) => text),
  );
}
