/**
 * An owner is stored by number and name, and restored by name. When an account is renamed no file
 * changes, but the stored name may now be someone else's. So the names are recorded and compared.
 */
import type { Url } from "../config/urls.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { Change } from "../model/change.ts";
import type { EntryEdits } from "../model/entry.ts";
import type { LockedWorkingCopy } from "./locked-working-copy.ts";
import type { Accounts, AccountTable } from "../sys/process/accounts.ts";
import type { State } from "../waa/state.ts";

type AccountNames = State["accountNames"];

const tableOf = (key: string, accounts: Accounts): AccountTable =>
  key.startsWith("u") ? accounts.users : accounts.groups;

const nameOfAccount = (key: string, accounts: Accounts): Bytes =>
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

/** Has the next revision of a URL store the new name on each entry of a renamed account. */
export function noteRenamedAccounts(wc: LockedWorkingCopy, url: Url): void {
  const accounts = wc.remotes.accounts();
  const accountNames = new Map(wc.state.accountNames);
  const renamed = new Set<string>();
  for (const [key, old] of accountNames) {
    const name = nameOfAccount(key, accounts);
    // An account that is merely unknown now may be in a directory service that is down.
    if (name === old || (name === "" && tableOf(key, accounts).idOf(old) === undefined)) continue;
    if (old !== "") renamed.add(key);
    accountNames.set(key, name);
  }
  const edits: EntryEdits = new Map();
  for (const [path, entry] of renamed.size > 0 ? wc.entries.walk() : []) {
    const { uid, gid } = entry.metadata;
    const bits =
      (renamed.has(`u${uid}`) ? Change.owner : 0) | (renamed.has(`g${gid}`) ? Change.group : 0);
    if (bits !== 0 && entry.url === url.id && !entry.absent)
      edits.set(path, { ...entry, unsent: (entry.unsent ?? 0) | bits });
  }
  wc.preview(edits, { accountNames });
}
