/** Explains why a commit was refused. */
import type { Url } from "../../../config/urls.ts";
import { Change } from "../../../model/change.ts";
import { FsvsError } from "../../../model/errors.ts";
import { dotted, type Path, ROOT } from "../../../model/path.ts";
import type { Repository } from "../../../repo/repository.ts";
import { hasSvnCode, SvnCode, SvnError } from "../../../svn/library.ts";
import { readUnconfirmed } from "../../../waa/journal.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { CommitItem } from "../planner.ts";

const OUT_OF_DATE_CODES = [
  SvnCode.outOfDate,
  SvnCode.raOutOfDate,
  SvnCode.conflict,
  SvnCode.alreadyExists,
  SvnCode.davAlreadyExists,
  SvnCode.notFound,
  SvnCode.davNotFound,
  SvnCode.notDirectory,
  SvnCode.checksumMismatch,
];

const UPDATE = 'run "fsvs update", then commit again';

export const outOfDate = (path: Path, cause: string, hint = UPDATE): FsvsError =>
  new FsvsError(`cannot commit ${dotted(path)}: ${cause}`, hint);

/** Returns the hint for a commit that is out of date. */
export function outOfDateHint(wc: WorkingCopy, url: Url): string {
  // Don't suggest an update: without a base it would not recognise local
  // deletions and mode changes.
  if (wc.urlState(url).base === 0)
    return (
      "this working copy has no record of what the repository holds, as after a lost WAA; " +
      'run "fsvs sync-repos", which changes nothing in the tree, and look at the status before you commit'
    );
  return readUnconfirmed(wc.location)
    ? `an interrupted commit may have landed without the server showing it yet; once it does, ${UPDATE}`
    : UPDATE;
}

/** Stops a first commit that would add what the repository has, before any content is sent. */
export function refuseExisting(
  wc: WorkingCopy,
  url: Url,
  items: readonly CommitItem[],
  head: number,
): void {
  const repository = wc.remotes.repository(url.id);
  if (!repository.stat(ROOT, head)?.isDirectory) return;
  const existing = repository.session.children(ROOT, head);
  for (const { action, removes, change } of items) {
    const node =
      action === "add" && !removes && existing.get(repository.names.storePath(change.path));
    if (node)
      throw outOfDate(
        change.path,
        `it already exists in the repository, since r${node.changedIn}`,
        outOfDateHint(wc, url),
      );
  }
}

/**
 * Finds the item that the server refused. The error may arrive several nodes late, so the path is
 * taken from its message if possible.
 */
function refusedItem(
  repository: Repository,
  items: readonly CommitItem[],
  message: string,
  current: Path,
): CommitItem | undefined {
  const quoted = Array.from(message.matchAll(/'(.*?)'(?=$|[ :,])/g), ([, text = ""]) => `/${text}`);
  const named = items.filter(
    ({ change: { path } }) =>
      path !== ROOT && quoted.some((text) => text.endsWith(`/${repository.names.storePath(path)}`)),
  );
  return (
    named.sort((a, b) => b.change.path.length - a.change.path.length)[0] ??
    items.find(({ change }) => change.path === current)
  );
}

function causeOf(repository: Repository, { change, action, removes }: CommitItem): string {
  const isNew =
    action === "add" && !removes && change.changes & (Change.new | Change.added | Change.copied);
  try {
    const node = repository.stat(change.path, repository.session.latestRevision());
    if (!node) return "it was deleted in the repository";
    return isNew
      ? `it already exists in the repository, since r${node.changedIn}`
      : `it was changed in the repository in r${node.changedIn}`;
  } catch {
    // If the server has stopped answering, the refusal is still the error to report.
    return "it is out of date";
  }
}

/** Rewrites a Subversion error as one of ours. `current` is the path that was being sent. */
export function explainFailure(
  error: unknown,
  repository: Repository,
  items: readonly CommitItem[],
  current: Path,
  advice: string,
): unknown {
  if (!(error instanceof SvnError)) return error;
  const item = hasSvnCode(error, ...OUT_OF_DATE_CODES)
    ? refusedItem(repository, items, error.message, current)
    : undefined;
  // A new file has no older text that could differ, so there a mismatch has another cause.
  if (!item || (!item.base && hasSvnCode(error, SvnCode.checksumMismatch)))
    return new FsvsError(`cannot commit to ${repository.url}: ${error.message}`, error.hint);
  return outOfDate(item.change.path, causeOf(repository, item), advice);
}
