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

/** Runs a decoder of JSON in a list. The checksum shows only that the text is as it was written. */
export function decodeOrDamaged<T>(location: Bytes, decode: () => T): T {
  try {
    return decode();
  } catch {
    throw new DamagedList(location);
  }
}
