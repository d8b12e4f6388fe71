import { lstatSync } from "node:fs";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";

/** When a file was created, in nanoseconds. Undefined if its filesystem does not say, or it is gone. */
export function bornAt(location: Bytes): bigint | undefined {
  try {
    const { birthtimeNs, ctimeNs, mtimeNs } = lstatSync(toBuffer(location), { bigint: true });
    // Without statx, Node gives the ctime in its place. A new file has the same mtime too.
    const isMadeUp = birthtimeNs === 0n || (birthtimeNs === ctimeNs && birthtimeNs !== mtimeNs);
    return isMadeUp ? undefined : birthtimeNs;
  } catch {
    return undefined;
  }
}
