/**
 * Records the names of users and groups, so that a rename can be noticed. Owners are
 * restored by name, and renaming an account changes no file, so a stored name could
 * silently become someone else's.
 */
import type { Entry, EntryEdits } from "../model/entry.ts";
import type { Bytes } from "../model/text/bytes.ts";
import type { Accounts, AccountTable } from "../sys/process/accounts.ts";
import type { State } from "../waa/state.ts";

type AccountNames = State["accountNames"];

export const tableOf = (key: string, accounts: Accounts): AccountTable =>
  key.startsWith("u") ? accounts.users : accounts.groups;

export const nameOfAccount = (key: string, accounts: Accounts): Bytes =>
  tableOf(key, accounts).nameOf(Number(key.slice(1))) ?? "";

/** Adds an entry's owner and group, unless they are recorded already. */
export function noteAccountNames(
  names: Map<string, Bytes>,
  { metadata }: Entry,
  accounts: () => Accounts,
): void {
  for (const key of [`u${metadata.uid}`, `g${metadata.gid}`])
    if (!names.has(key)) names.set(key, nameOfAccount(key, accounts()));
}

export function withAccountNames(
  names: AccountNames,
  edits: EntryEdits,
  accounts: () => Accounts,
): Map<string, Bytes> {
  const result = new Map(names);
  for (const entry of edits.values()) if (entry) noteAccountNames(result, entry, accounts);
  return result;
}
