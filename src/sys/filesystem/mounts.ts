import { readFileSync } from "node:fs";
import type { Bytes } from "../../model/text/bytes.ts";

/** Returns the absolute paths of all mount points, or undefined if /proc is not available. */
export function mountPoints(): Set<Bytes> | undefined {
  let table: Bytes;
  try {
    table = readFileSync("/proc/self/mountinfo", "latin1");
  } catch {
    return undefined;
  }
  const unescape = (field: Bytes): Bytes =>
    field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  return new Set(table.split("\n").flatMap((line) => line.split(" ").slice(4, 5).map(unescape)));
}
