/** Makes sure that a commit overwrites nobody's work, and explains it when it would. */
import { FsvsError } from "../../model/errors.ts";
import { ancestorsOf, dotted, ROOT, type Path } from "../../model/path.ts";
import { Property, type PropertyChanges } from "../../model/properties.ts";
import { Change } from "../../model/change.ts";
import { readRemoteChanges } from "../../repo/remote-changes.ts";
import type { Repository } from "../../repo/repository.ts";
import { ANY_REVISION } from "../../svn/commit-editor.ts";
import { hasSvnCode, SvnCode, SvnError } from "../../svn/library.ts";
import { revisionOf, type UrlState } from "../../waa/url-state.ts";
import type { CommitItem } from "./planner.ts";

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

const outOfDate = (path: Path, cause: string): FsvsError =>
  new FsvsError(`cannot commit ${dotted(path)}: ${cause}`, 'run "fsvs update", then commit again');

/**
 * The server takes any change below a directory for a change to it, so for directories we compare
 * just the properties that we are about to set. Of two times, the later commit's stands.
 */
export function checkDirectory(
  repository: Repository,
  state: UrlState,
  head: number,
  { change, base, inCopy }: CommitItem,
  sent: PropertyChanges,
): void {
  const { path } = change;
  const revision = revisionOf(state, path);
  const names = [...sent.keys()].filter((name) => name !== Property.mtime);
  if (!base || inCopy || names.length === 0 || revision === 0 || revision >= head) return;
  const stored = repository.names.storePath(path);
  const since = state.aheadDirectories.includes(path) ? base.revision : revision;
  if (!repository.stat(path, head)?.isDirectory)
    throw outOfDate(path, "it was deleted in the repository");
  const [before, latest] = [since, head].map((at) =>
    repository.session.directoryProperties(stored, at),
  );
  const name = names.find(
    (key) => before?.get(key) !== latest?.get(key) && latest?.get(key) !== sent.get(key),
  );
  if (name !== undefined) throw outOfDate(path, `its ${name} was changed in the repository`);
}

/** The revision against which the server is to check each deletion. */
export function deletionRevisions(
  repository: Repository,
  state: UrlState,
  head: number,
  items: readonly CommitItem[],
): Map<Path, number> {
  const withAncestors = (paths: readonly Path[]): Set<Path> =>
    new Set(paths.flatMap((path) => [...ancestorsOf(path), path]));
  const ahead = withAncestors([...state.exceptions.keys(), ...state.aheadDirectories]);
  let remote: Set<Path> | undefined;
  const changedByOthers = (top: Path): boolean => {
    if (!remote) {
      const { nodes, deleted, absent } = readRemoteChanges(
        repository,
        { revision: state.base || undefined, exceptions: state.exceptions },
        head,
      );
      const others = nodes.filter(
        (node) =>
          node.added || (!node.isDirectory && (node.textChanged || node.properties.size > 0)),
      );
      remote = withAncestors([...others.map(({ path }) => path), ...deleted, ...absent]);
    }
    return remote.has(top);
  };
  return new Map(
    items
      .filter(({ removes }) => removes)
      .map(({ change: { path, entry }, inCopy }) => {
        if (inCopy || entry?.origin === "copied") return [path, ANY_REVISION];
        // Our own commits below a directory would count against us.
        const ownCommits = entry?.kind === "directory" && ahead.has(path);
        return [path, ownCommits && !changedByOthers(path) ? head : revisionOf(state, path)];
      }),
  );
}

/** A server may complain some nodes late, so the path is taken from its words. */
function culprit(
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

/** Gives a failed commit our own words. `current` is the path that was being sent. */
export function explainFailure(
  error: unknown,
  repository: Repository,
  items: readonly CommitItem[],
  current: Path,
): unknown {
  if (!(error instanceof SvnError)) return error;
  const item = hasSvnCode(error, ...OUT_OF_DATE_CODES)
    ? culprit(repository, items, error.message, current)
    : undefined;
  if (!item)
    return new FsvsError(`cannot commit to ${repository.url}: ${error.message}`, error.hint);
  const { path, changes } = item.change;
  try {
    const node = repository.stat(path, repository.session.latestRevision());
    if (!node) return outOfDate(path, "it was deleted in the repository");
    const isNew =
      item.action === "add" &&
      !item.removes &&
      changes & (Change.new | Change.added | Change.copied);
    return outOfDate(
      path,
      `it ${isNew ? "already exists in the repository, since" : "was changed in the repository in"} r${node.changedIn}`,
    );
  } catch {
    return outOfDate(path, "it is out of date");
  }
}
