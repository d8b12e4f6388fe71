/**
 * Keeps the list of paths that a purge has erased. It is stored with the settings, so it
 * survives the loss of the WAA.
 */
import type { Location } from "../../config/location.ts";
import { readRecords, writeRecords } from "../../config/record-file.ts";
import type { Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { decodeUrlPath, encodeUrlPath } from "../../svn/url.ts";

const fileOf = (location: Location): Bytes => `${location.conf}/Purged`;

/** The paths are percent-encoded, so that any name is one line. */
export const readPurged = (location: Location): Path[] =>
  readRecords(fileOf(location), false, decodeUrlPath);

export function addPurged(location: Location, paths: readonly Path[]): void {
  const all = new Set([...readPurged(location), ...paths]);
  if (all.size > 0) writeRecords(fileOf(location), false, [...all].map(encodeUrlPath));
}
