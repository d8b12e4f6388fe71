import { hasLocalRepository, localRepository, type Areas } from "../config/areas.ts";
import type { Context } from "../config/context.ts";
import { locationOf, type Location } from "../config/location.ts";
import { applyUrlSpec, type UrlSpec } from "../config/urls.ts";
import type { Bytes } from "../model/bytes.ts";
import { unless } from "../model/errors.ts";
import { lazy } from "../model/lazy.ts";
import { absolute, isWithin, nameOf, relativeTo, ROOT, type Path } from "../model/path.ts";
import { folderOf, realPath } from "../sys/files.ts";
import { Tree } from "../sys/tree.ts";
import { Remotes } from "./remotes.ts";

/** A directory that entries are restored into: a working copy, or the target of an export. */
export interface Site {
  readonly context: Context;
  readonly location: Location;
  readonly tree: Tree;
  readonly remotes: Remotes;
  /** Our own WAA, repository and secret key are neither versioned nor overwritten. */
  readonly isOwn: (path: Path) => boolean;
}

/** The key that decrypts secrets. It lies in the configuration folder, which is often versioned. */
export const secretKeyFile = (areas: Areas): Bytes => `${areas.conf}/age-identity`;

/** A file that does not exist yet is placed by the folder that will hold it. */
function withoutLinks(location: Bytes): Bytes {
  const found = unless(["ENOENT", "ENOTDIR", "EACCES"], () => realPath(location));
  return found ?? absolute(withoutLinks(folderOf(location)), nameOf(location));
}

/** `repositories` are further folders to count as our own. */
export function ownPathTest(
  { areas, options }: Context,
  root: Bytes,
  repositories: () => readonly Bytes[],
): (path: Path) => boolean {
  const own = lazy((): Path[] =>
    [
      areas.waa,
      secretKeyFile(areas),
      ...(hasLocalRepository(options) ? [localRepository(options, areas)] : []),
      ...repositories(),
    ].flatMap((folder) => {
      const path = relativeTo(withoutLinks(folder), root);
      return path === undefined || path === ROOT ? [] : [path];
    }),
  );
  return (path) => own().some((folder) => isWithin(path, folder));
}

/** Runs `work` for a directory and one URL, which gets the number 1. */
export function withSite<T>(
  context: Context,
  root: Bytes,
  spec: UrlSpec,
  work: (site: Site, url: number) => T,
): T {
  const urls = applyUrlSpec([], spec, new Map());
  const location = locationOf(context.areas, root);
  const tree = new Tree(root);
  const remotes = new Remotes(context, location, () => urls);
  try {
    return work(
      { context, location, tree, remotes, isOwn: ownPathTest(context, root, () => []) },
      1,
    );
  } finally {
    remotes.close();
    tree.close();
  }
}
