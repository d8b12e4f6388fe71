/** Finds the forgotten working copies. Their files are in none, but their secrets stay secret. */
import type { Areas } from "../../config/areas.ts";
import {
  enclosingWorkingCopy,
  forgottenListFile,
  isForgotten,
  type Location,
} from "../../config/location.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import { absolute, type Path, relativeTo } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { isIgnored } from "../../scan/new-entries.ts";
import { folderOf, isFolder, readIfPresent } from "../../sys/filesystem/files.ts";
import type { Tree } from "../../sys/filesystem/tree.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import { decodeState } from "../../waa/state.ts";
import { holdsTree } from "../identity/moved-trees.ts";
import { forgottenLocations, readableStateAt } from "../known.ts";
import type { VersionedTree } from "../versioned-tree.ts";

/** Whether a working copy ignores a directory, or leaves it out as an inner working copy. */
export const keepsOut = (wc: VersionedTree, path: Path): boolean =>
  isIgnored(wc.tree, wc.entries, wc.rules(), path) ||
  wc.boundary.exclusionAt(path)?.reason === "inner";

/**
 * Returns the root of the forgotten working copy that holds a place, unless the one around it has
 * taken its files since. `read` opens that one.
 */
export function forgottenAround(
  areas: Areas,
  place: Bytes,
  read: (location: Location, ask: (wc: VersionedTree) => boolean) => boolean,
): Bytes | undefined {
  const outer = enclosingWorkingCopy(areas, place);
  for (let root = place; root !== outer?.root; root = folderOf(root)) {
    if (areas.softroot !== "" && relativeTo(root, areas.softroot) === undefined) break;
    if (isForgotten(areas, root) && isFolder(root)) {
      if (!outer) return root;
      const path = present(relativeTo(root, outer.root), "path");
      if (readableStateAt(areas, outer) && read(outer, (wc) => keepsOut(wc, path))) return root;
    }
    if (root === "/") break;
  }
  return undefined;
}

/** A new working copy of a part of a forgotten one would store its secrets in clear. */
export const partOfForgotten = (folder: Bytes, root: Bytes): FsvsError =>
  new FsvsError(
    `${folder} lies in ${root}, a working copy that was forgotten`,
    `"fsvs save ${shellWord(root)}" goes on with its history; ` +
      `"fsvs save --new ${shellWord(folder)}" starts one without its patterns, pipes and encryption`,
  );

function lastEntries(location: Location): EntryList | undefined {
  const file = forgottenListFile(location);
  try {
    const data = readIfPresent(file);
    return data && decodeState(data, file).entries;
  } catch (error) {
    if (error instanceof FsvsError) return undefined;
    throw error;
  }
}

/** Like `renamedTreeFinder`, for the trees that were renamed after they were forgotten. */
export function renamedForgottenFinder(
  areas: Areas,
  tree: Tree,
): (path: Path) => Location | undefined {
  const lists = lazy(() =>
    forgottenLocations(areas).map((location) => ({ location, entries: lastEntries(location) })),
  );
  return (path) =>
    lists().find(
      ({ entries }) =>
        entries !== undefined &&
        entries.root.stamp.inode === tree.stat(path)?.inode &&
        holdsTree(absolute(tree.location, path), entries),
    )?.location;
}
