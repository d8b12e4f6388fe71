/**
 * Records the names of users and groups, so that a rename can be noticed. Owners are
 * restored by name, and renaming an account changes no file, so a stored name could
 * silently become someone else's.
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
