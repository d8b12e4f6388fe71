import type { Url } from "../../../config/urls.ts";
import { Change } from "../../../model/change.ts";
import type { EntryEdits } from "../../../model/entry.ts";
import { nameOfAccount, tableOf } from "../../../working-copy/account-names.ts";
import type { LockedWorkingCopy } from "../../../working-copy/locked-working-copy.ts";

/**
 * Marks the entries of renamed users and groups, so that the URL's next revision
 * stores the new names.
 */
export function noteRenamedAccounts(wc: LockedWorkingCopy, url: Url): void {
  const accounts = wc.remotes.accounts();
  const accountNames = new Map(wc.state.accountNames);
  const renamed = new Set<string>();
  for (const [key, old] of accountNames) {
    const name = nameOfAccount(key, accounts);
    // An unknown account is not a rename: it may be in a directory service that is down.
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
