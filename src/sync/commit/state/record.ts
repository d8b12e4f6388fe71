/** Records a successful commit in the working copy's state, in the same run or after a crash. */
import type { Url } from "../../../config/urls.ts";
import type { EntryEdits } from "../../../model/entry.ts";
import { type Path, ROOT, withinAny } from "../../../model/path.ts";
import { RevisionProperty } from "../../../model/properties.ts";
import type { Repository } from "../../../repo/repository.ts";
import type { CommitResult } from "../../../svn/commit-editor.ts";
import { readLog } from "../../../svn/log.ts";
import { isLocalUrl } from "../../../svn/url.ts";
import {
  clearUnconfirmed,
  type CommitRecord,
  keepAsUnconfirmed,
  readUnconfirmed,
} from "../../../waa/journal.ts";
import { mapAdditions } from "../../../waa/list/additions.ts";
import { type UrlState, urlStateAt } from "../../../waa/url-state.ts";
import { identityFrom } from "../../../working-copy/identity/identity.ts";
import { Layers } from "../../../working-copy/layers/layers.ts";
import type { LockedWorkingCopy, StateChanges } from "../../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";

/** Whether the URL's tree still equalled our base just before `revision`. */
function nobodyElseCommitted(
  repository: Repository,
  { base, exceptions, aheadDirectories }: UrlState,
  revision: number,
): boolean {
  if (exceptions.size > 0 || aheadDirectories.length > 0) return false;
  if (base === revision - 1) return true;
  // A proxy that forwarded our commit may not have the previous revision yet.
  if (!isLocalUrl(repository.url) && repository.session.latestRevision() < revision - 1)
    return false;
  const before = repository.stat(ROOT, revision - 1);
  if (base === 0) return !before || repository.session.children(ROOT, revision - 1).size === 0;
  return before?.changedIn === repository.stat(ROOT, base)?.changedIn;
}

/**
 * Returns the URL's state after our commit. If others committed in between, only the paths that
 * we committed advance.
 */
export function urlStateAfter(
  wc: WorkingCopy,
  url: Url,
  { revision, date }: CommitResult,
  {
    id,
    deleted,
    replaced,
    directories,
  }: Pick<CommitRecord, "id" | "deleted" | "replaced" | "directories">,
): UrlState {
  const state = wc.urlState(url);
  const repository = wc.remotes.repository(url.id);
  const witness = new Map([
    [RevisionProperty.date, date],
    [RevisionProperty.commitId, id],
  ]);
  const identity = identityFrom(repository, revision, witness);
  if (nobodyElseCommitted(repository, state, revision))
    return { ...urlStateAt(url.url, revision, identity), inexact: state.inexact };
  const isTouched = withinAny([...deleted, ...replaced]);
  const stays = (path: Path): boolean => !isTouched(path);
  const exceptions = new Map([...state.exceptions].filter(([path]) => stays(path)));
  for (const path of deleted) exceptions.set(path, null);
  for (const path of replaced) exceptions.set(path, revision);
  const aheadDirectories = [...new Set([...state.aheadDirectories, ...directories])].filter(stays);
  return { ...state, identity, current: revision, exceptions, aheadDirectories };
}

export function stateAfterCommit(
  wc: WorkingCopy,
  url: Url,
  record: CommitRecord,
  result: CommitResult,
): { edits: EntryEdits; changes: StateChanges } {
  const { revision } = result;
  const entries = record.entries.map(([path, entry]) => [path, { ...entry, revision }] as const);
  const { edits, hidden } = new Layers(wc.state, wc.urls).afterCommit(
    url.id,
    record.deleted,
    entries,
  );
  const urls = new Map(wc.state.urls).set(url.id, urlStateAfter(wc, url, result, record));
  const additions = mapAdditions(record.additions, (_, entry) => ({ ...entry, revision }));
  const changes = { urls, hidden, additions, lastCommit: record.id, committed: revision };
  return { edits, changes };
}

function findCommit(repository: Repository, { id, after }: CommitRecord): CommitResult | undefined {
  const head = repository.session.latestRevision();
  if (head <= after || !repository.stat(ROOT, head)) return undefined;
  let landed: CommitResult | undefined;
  readLog(
    repository.session,
    { path: ROOT, from: head, to: after + 1 },
    ({ revision, properties }) => {
      if (properties.get(RevisionProperty.commitId) !== id) return;
      const date = properties.get(RevisionProperty.date) ?? "";
      const author = properties.get(RevisionProperty.author) ?? "";
      landed = { revision, date, author, hookFailure: undefined };
    },
  );
  return landed;
}

/** Asks the server whether an interrupted commit has landed, and records it if so. */
function recoverCommit(wc: LockedWorkingCopy, record: CommitRecord): CommitResult | undefined {
  const url = wc.url(record.url);
  if (!url || record.id === wc.state.lastCommit) return undefined;
  const landed = findCommit(wc.remotes.repository(url.id), record);
  if (!landed || landed.revision <= wc.urlState(url).current) return undefined;
  const { edits, changes } = stateAfterCommit(wc, url, record, landed);
  wc.save(edits, changes);
  wc.context.report({
    type: "notice",
    message: `an interrupted commit had reached the repository as revision ${landed.revision}`,
  });
  return landed;
}

/**
 * Recovers the commit in the journal. A remote server may be a lagging proxy, so the record is kept
 * for asking again later.
 */
export function recoverInterruptedCommit(
  wc: LockedWorkingCopy,
  record: CommitRecord,
): CommitResult | undefined {
  const url = wc.url(record.url);
  const landed = recoverCommit(wc, record);
  const isOpen = url && !isLocalUrl(url.url) && record.id !== wc.state.lastCommit;
  if (isOpen) keepAsUnconfirmed(wc.location);
  return landed;
}

/**
 * Asks again about an unconfirmed commit. Every commit and update does this until
 * another commit lands.
 */
export function recoverUnconfirmedCommit(wc: LockedWorkingCopy): void {
  const record = readUnconfirmed(wc.location);
  if (record && recoverCommit(wc, record)) clearUnconfirmed(wc.location);
}
