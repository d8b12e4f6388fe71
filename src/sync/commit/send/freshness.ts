/** Makes sure that a commit overwrites nobody's work. */
import { lazy } from "../../../model/lazy.ts";
import { ancestorsOf, type Path } from "../../../model/path.ts";
import { Property, type PropertyChanges } from "../../../model/properties.ts";
import { readRemoteChanges } from "../../../repo/incoming/remote-changes.ts";
import type { Repository } from "../../../repo/repository.ts";
import { ANY_REVISION } from "../../../svn/commit-editor.ts";
import { revisionOf, type UrlState } from "../../../waa/url-state.ts";
import type { CommitItem } from "../planner.ts";
import { outOfDate } from "./refusal.ts";

/**
 * Throws if someone else has changed a directory property that we are about to set. The
 * server's own check is too strict: it counts any change below the directory. The time is
 * exempt, so the later commit's wins.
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
  if (!repository.stat(path, since))
    throw outOfDate(path, `its base, revision ${since}, has been pruned from the repository`);
  const before = repository.session.directoryProperties(stored, since);
  const latest = repository.session.directoryProperties(stored, head);
  const name = names.find(
    (key) => before.get(key) !== latest.get(key) && latest.get(key) !== sent.get(key),
  );
  if (name !== undefined) throw outOfDate(path, `its ${name} was changed in the repository`);
}

/** Returns the paths that others have changed since our base, ignoring directory properties. */
export function changesByOthers(
  repository: Repository,
  { base, exceptions }: UrlState,
  head: number,
): { changed: Path[]; absent: readonly Path[] } {
  const have = { revision: base || undefined, exceptions };
  const { nodes, deleted, absent } = readRemoteChanges(repository, have, head);
  const written = nodes.filter(
    (node) => node.added || (!node.isDirectory && (node.textChanged || node.properties.size > 0)),
  );
  return { changed: [...written.map(({ path }) => path), ...deleted], absent };
}

const withAncestors = (paths: readonly Path[]): Set<Path> =>
  new Set(paths.flatMap((path) => [...ancestorsOf(path), path]));

/** The revision against which the server is to check each deletion. */
export function deletionRevisions(
  repository: Repository,
  state: UrlState,
  head: number,
  items: readonly CommitItem[],
): Map<Path, number> {
  const ahead = withAncestors([...state.exceptions.keys(), ...state.aheadDirectories]);
  const touchedByOthers = lazy(() => {
    const { changed, absent } = changesByOthers(repository, state, head);
    return withAncestors([...changed, ...absent]);
  });
  return new Map(
    items
      .filter(({ removes }) => removes)
      .map(({ change: { path, entry }, inCopy }) => {
        if (inCopy || entry?.origin === "copied") return [path, ANY_REVISION];
        // The server would see our own commits below a directory as making it out of date.
        const ownCommits = entry?.kind === "directory" && ahead.has(path);
        return [path, ownCommits && !touchedByOthers().has(path) ? head : revisionOf(state, path)];
      }),
  );
}
