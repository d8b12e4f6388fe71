import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";

export class DamagedList extends FsvsError {
  constructor(location: Bytes, cause = "is damaged") {
    super(
      `the entry list ${location} ${cause}`,
      'run "fsvs sync-repos" to rebuild it from the repository',
    );
  }
}

/**
 * Runs a decoder, and reports any failure as a damaged list. The checksum proves only that the JSON
 * is as it was written, not that it is valid.
 */
export function decodeOrDamaged<T>(location: Bytes, decode: () => T): T {
  try {
    return decode();
  } catch {
    throw new DamagedList(location);
  }
}
