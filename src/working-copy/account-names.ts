/**
 * An owner is stored by number and name, and restored by name. When an account is renamed no file
 * changes, but the stored name may now be someone else's. So the names are recorded and compared.
 */
import type { EntryEdits } from "../model/entry.ts";
import type { Bytes } from "../model/text/bytes.ts";
import type { Accounts, AccountTable } from "../sys/process/accounts.ts";
import type { State } from "../waa/state.ts";

type AccountNames = State["accountNames"];

export const tableOf = (key: string, accounts: Accounts): AccountTable =>
  key.startsWith("u") ? accounts.users : accounts.groups;

export const nameOfAccount = (key: string, accounts: Accounts): Bytes =>
  tableOf(key, accounts).nameOf(Number(key.slice(1))) ?? "";

/** Adds the owners and groups of the edited entries that are not recorded yet. */
export function withAccountNames(
  names: AccountNames,
  edits: EntryEdits,
  accounts: () => Accounts,
): AccountNames {
  const result = new Map(names);
  for (const entry of edits.values()) {
    for (const key of entry ? [`u${entry.metadata.uid}`, `g${entry.metadata.gid}`] : [])
      if (!result.has(key)) result.set(key, nameOfAccount(key, accounts()));
  }
  return result;
}
