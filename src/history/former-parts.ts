/** Divides a request for paths in an old revision by where the repository has them. */
import { below, isWithin, join, type Path, topmost } from "../model/path.ts";
import type { Repository } from "../repo/repository.ts";
import type { WorkingCopy } from "../working-copy/working-copy.ts";

export interface Part {
  readonly repository: Repository;
  /** The paths to ask `repository` for. They exist in the revision. */
  readonly tops: readonly Path[];
  /** The name that `repository` has for a path of this part. */
  readonly there: (path: Path) => Path;
  /** The reverse. Undefined if the path is another part's, or above this one. */
  readonly here: (path: Path) => Path | undefined;
}

/** There is at most one part, unless a split or a join came after the revision. */
export function partsAt(
  { remotes }: WorkingCopy,
  url: number,
  revision: number,
  paths: readonly Path[],
): Part[] {
  const { past } = remotes;
  const own: Path[] = [];
  const moved = new Map<Path, { url: number; path: Path }>();
  for (const top of topmost(paths)) {
    for (const path of [top, ...past.joinedBelow({ url, path: top, revision })]) {
      const wanted = { url, path, revision };
      if (!past.has(wanted)) continue;
      const source = past.find(wanted);
      if (source !== wanted) moved.set(path, source);
      else if (path === top) own.push(path);
    }
  }
  /** The innermost moved directory that holds a path. */
  const holderOf = (path: Path): Path | undefined =>
    moved.size === 0 ? undefined : [...moved.keys()].findLast((top) => isWithin(path, top));
  const unmoved: Part = {
    repository: remotes.repository(url),
    tops: own,
    there: (path) => path,
    here: (path) => (holderOf(path) === undefined ? path : undefined),
  };
  const others = Array.from(moved, ([top, source]): Part => ({
    repository: remotes.repository(source.url),
    tops: [source.path],
    there: (path) => join(source.path, below(path, top)),
    here(path) {
      const local = join(top, below(path, source.path));
      return isWithin(path, source.path) && holderOf(local) === top ? local : undefined;
    },
  }));
  return own.length > 0 ? [unmoved, ...others] : others;
}
