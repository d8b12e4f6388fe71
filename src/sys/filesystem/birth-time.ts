import { lstatSync } from "node:fs";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";

/**
 * Returns when a file was created, in nanoseconds, or undefined if it is gone or its
 * filesystem does not say.
 */
export function bornAt(location: Bytes): bigint | undefined {
  try {
    const { birthtimeNs, ctimeNs, mtimeNs } = lstatSync(toBuffer(location), { bigint: true });
    // Without statx, Node reports the ctime as the birth time. The two are really equal only for a
    // new file, whose mtime matches too.
    const isMadeUp = birthtimeNs === 0n || (birthtimeNs === ctimeNs && birthtimeNs !== mtimeNs);
    return isMadeUp ? undefined : birthtimeNs;
  } catch {
    return undefined;
  }
}
