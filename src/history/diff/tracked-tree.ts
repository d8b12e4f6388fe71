/** Keeps a map of a whole tree in step with the repository, from one revision to another. */
import type { Bytes } from "../../model/text/bytes.ts";
import { nameOf, parentOf, ROOT, withinAny, type Path } from "../../model/path.ts";
import { readRemoteChanges, type RemoteChanges } from "../../repo/incoming/remote-changes.ts";
import type { Repository } from "../../repo/repository.ts";

/**
 * The changes between two revisions. `tree` must have the paths of `from`; if that is undefined,
 * everything in `to` is new.
 */
export function changesOf(
  repository: Repository,
  tree: ReadonlyMap<Path, unknown>,
  from: number | undefined,
  to: number,
): RemoteChanges {
  const namesIn = (directory: Path): Bytes[] =>
    [...tree.keys()].filter((path) => parentOf(path) === directory).map(nameOf);
  return readRemoteChanges(repository, { revision: from }, to, namesIn);
}

/** The paths at and below `tops`. The tree is searched only if one of them is a directory. */
export function pathsWithin<T>(
  tree: ReadonlyMap<Path, T>,
  tops: readonly Path[],
  isDirectory: (node: T) => boolean,
): Path[] {
  const hasContents = (path: Path): boolean => {
    const node = tree.get(path);
    return path === ROOT || (node !== undefined && isDirectory(node));
  };
  return tops.some(hasContents)
    ? [...tree.keys()].filter(withinAny(tops))
    : tops.filter((path) => tree.has(path));
}
