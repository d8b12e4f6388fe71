/** Converts owners and groups to and from the form "NUMBER NAME". */
import type { Bytes } from "../model/text/bytes.ts";
import { unless } from "../model/errors.ts";
import {
  parseAccountTable,
  systemAccounts,
  type Accounts,
  type AccountTable,
} from "../sys/process/accounts.ts";
import { Tree } from "../sys/filesystem/tree.ts";
import { isStorable } from "./names.ts";

/** These paths are relative to the root of a system. */
export const ACCOUNT_FILES = { users: "etc/passwd", groups: "etc/group" } as const;

const MAX_ID = 0xfffffffe;

/** A link in a mounted system may point into the running one, so none is followed. */
function tableBelow(softroot: Bytes, path: Bytes): AccountTable {
  const chunks: Buffer[] = [];
  const tree = Tree.open(softroot);
  try {
    unless(["ENOENT", "ELOOP"], () => tree.openFile(path))?.use((file) =>
      file.readInto((chunk) => chunks.push(Buffer.from(chunk))),
    );
  } finally {
    tree.close();
  }
  return parseAccountTable(Buffer.concat(chunks));
}

/**
 * With a softroot, its own account files are used, not the running system's. If a file is missing,
 * only numbers are used.
 */
export function accountsOf(softroot: Bytes): Accounts {
  if (softroot === "") return systemAccounts;
  return {
    users: tableBelow(softroot, ACCOUNT_FILES.users),
    groups: tableBelow(softroot, ACCOUNT_FILES.groups),
  };
}

export function formatOwner(id: number, table: AccountTable): Bytes {
  const name = table.nameOf(id) ?? "";
  // Subversion refuses an svn: property that is not UTF-8.
  return `${id} ${isStorable(name) ? name : ""}`;
}

/** An id may have been written as a signed 32-bit number. */
const unsigned = (id: number): number | undefined =>
  id < -(2 ** 31) ? undefined : id < 0 ? id >>> 0 : id;

/**
 * Returns the local id, or undefined if the value has none. Without a table, the name is ignored.
 */
export function parseOwner(value: Bytes, table: AccountTable | undefined): number | undefined {
  const [, number, name] = /^[ \t]*(-?\d{1,10})?(?:[ \t]+|$|(?<!\d))([^\r\n]*)/.exec(value) ?? [];
  const id = number === undefined ? undefined : unsigned(Number(number));
  // Where two numbers share a name, the stored one is the better guess.
  if (id !== undefined && name && table?.nameOf(id) === name) return id;
  const found = (name ? table?.idOf(name) : undefined) ?? id;
  return found !== undefined && found <= MAX_ID ? found : undefined;
}
