/** Owners and groups, to and from the form "NUMBER NAME". */
import { isUtf8, type Bytes } from "../model/bytes.ts";
import { unless } from "../model/errors.ts";
import {
  parseAccountTable,
  systemAccounts,
  type Accounts,
  type AccountTable,
} from "../sys/accounts.ts";
import { Tree } from "../sys/tree.ts";

/** Below the root of a system. */
export const ACCOUNT_FILES = { users: "etc/passwd", groups: "etc/group" } as const;

const MAX_ID = 0xfffffffe;

/** A link in a mounted system may point into the running one, so none is followed. */
function tableBelow(softroot: Bytes, path: Bytes): AccountTable {
  const chunks: Buffer[] = [];
  const tree = new Tree(softroot);
  try {
    unless(["ENOENT", "ELOOP"], () => tree.openFile(path))?.use((file) =>
      file.readInto((chunk) => chunks.push(Buffer.from(chunk))),
    );
  } finally {
    tree.close();
  }
  return parseAccountTable(Buffer.concat(chunks));
}

/** Below a softroot the running system's users mean nothing; a missing file leaves the numbers. */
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
  return `${id} ${isUtf8(name) && !name.includes("\r") ? name : ""}`;
}

/** The local number, or undefined if the value gives none. Without a table, only its number counts. */
export function parseOwner(value: Bytes, table: AccountTable | undefined): number | undefined {
  const [, number, name] = /^[ \t]*(-?\d{1,10})?(?:[ \t]+|$|(?<!\d))([^\r\n]*)/.exec(value) ?? [];
  const id =
    number === undefined ? undefined : Number(number) < 0 ? Number(number) >>> 0 : Number(number);
  // Where two numbers share a name, the stored one is the better guess.
  if (id !== undefined && name && table?.nameOf(id) === name) return id;
  const found = (name ? table?.idOf(name) : undefined) ?? id;
  return found !== undefined && found <= MAX_ID ? found : undefined;
}
