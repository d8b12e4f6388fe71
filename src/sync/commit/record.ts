/** Brings a commit that has landed into the state, in the same run or after a crash. */
import type { Url } from "../../config/urls.ts";
import type { EntryEdits } from "../../model/entry.ts";
import { ROOT, withinAny, type Path } from "../../model/path.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { Repository } from "../../repo/repository.ts";
import type { CommitResult } from "../../svn/commit-editor.ts";
import { readLog } from "../../svn/log.ts";
import type { CommitRecord } from "../../waa/journal.ts";
import type { State } from "../../waa/state.ts";
import { urlStateAt, type UrlState } from "../../waa/url-state.ts";
import { Layers } from "../layers.ts";
import type { LockedWorkingCopy } from "../locked-working-copy.ts";
import type { WorkingCopy } from "../working-copy.ts";

/** Whether the URL's tree was still as in our base just before `revision`. */
function nobodyElseCommitted(
  repository: Repository,
  { base, exceptions, aheadDirectories }: UrlState,
  revision: number,
): boolean {
  if (exceptions.size > 0 || aheadDirectories.length > 0) return false;
  if (base === revision - 1) return true;
  const before = repository.stat(ROOT, revision - 1);
  if (base === 0) return !before || repository.session.children(ROOT, revision - 1).size === 0;
  return before?.changedIn === repository.stat(ROOT, base)?.changedIn;
}

/** The URL's state after our commit. With others' commits in between, only our paths move on. */
export function urlStateAfter(
  wc: WorkingCopy,
  url: Url,
  revision: number,
  { deleted, replaced, directories }: Pick<CommitRecord, "deleted" | "replaced" | "directories">,
): UrlState {
  const state = wc.urlState(url);
  if (nobodyElseCommitted(wc.remotes.repository(url.id), state, revision))
    return { ...urlStateAt(url.url, revision), inexact: state.inexact };
  const isTouched = withinAny([...deleted, ...replaced]);
  const stays = (path: Path): boolean => !isTouched(path);
  const exceptions = new Map([...state.exceptions].filter(([path]) => stays(path)));
  for (const path of deleted) exceptions.set(path, null);
  for (const path of replaced) exceptions.set(path, revision);
  const aheadDirectories = [...new Set([...state.aheadDirectories, ...directories])].filter(stays);
  return { ...state, current: revision, exceptions, aheadDirectories };
}

export function stateAfterCommit(
  wc: WorkingCopy,
  url: Url,
  record: CommitRecord,
  revision: number,
): { edits: EntryEdits; changes: Partial<State> } {
  const entries = record.entries.map(([path, entry]) => [path, { ...entry, revision }] as const);
  const { edits, hidden } = new Layers(wc.state, wc.urls).afterCommit(
    url.id,
    record.deleted,
    entries,
  );
  const urls = new Map(wc.state.urls).set(url.id, urlStateAfter(wc, url, revision, record));
  return { edits, changes: { urls, hidden, lastCommit: record.id } };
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

/** Asks the server whether a commit that we lost sight of has landed, and if so records it. */
export function recoverCommit(
  wc: LockedWorkingCopy,
  record: CommitRecord,
): CommitResult | undefined {
  const url = wc.url(record.url);
  if (!url || record.id === wc.state.lastCommit) return undefined;
  const landed = findCommit(wc.remotes.repository(url.id), record);
  if (!landed) return undefined;
  const { edits, changes } = stateAfterCommit(wc, url, record, landed.revision);
  wc.save(edits, changes);
  wc.context.report({
    type: "notice",
    message: `an interrupted commit had reached the repository as revision ${landed.revision}`,
  });
  return landed;
}
