/** Kinds, owners and modes as the listings spell them. */
import type { Bytes } from "../../../model/text/bytes.ts";
import type { Kind } from "../../../model/metadata.ts";
import type { AccountTable } from "../../../sys/process/accounts.ts";

export const KIND_NAMES: Readonly<Record<Kind, string>> = {
  file: "file",
  directory: "directory",
  link: "symlink",
  "char-device": "char-dev",
  "block-device": "block-dev",
  fifo: "pipe",
};

export const ownerText = (id: number, table: AccountTable): Bytes =>
  `${id} (${table.nameOf(id) ?? "undefined"})`;

/** A mode as `ls -l` prints it. */
export function permissionText(mode: number | undefined): string {
  if (mode === undefined) return "?????????";
  const triple = (shift: number, special: number, [withX, alone]: string): string => {
    const has = (bit: number): boolean => (mode & (bit << shift)) !== 0;
    const [set, unset] = mode & special ? [withX, alone] : ["x", "-"];
    return `${has(4) ? "r" : "-"}${has(2) ? "w" : "-"}${has(1) ? set : unset}`;
  };
  return triple(6, 0o4000, "sS") + triple(3, 0o2000, "sS") + triple(0, 0o1000, "tT");
}
