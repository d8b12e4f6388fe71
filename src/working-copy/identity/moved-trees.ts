/** Recognises a working copy that was renamed or moved, and so is no longer found by its path. */
import type { Areas } from "../../config/areas.ts";
import type { Location } from "../../config/location.ts";
import { readUrls } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError, unless } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import { absolute, type Path, ROOT } from "../../model/path.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { ENCRYPT_PATTERN } from "../../scan/patterns/presets.ts";
import { folderOf, isFolder, realPath, textOf } from "../../sys/filesystem/files.ts";
import { Tree } from "../../sys/filesystem/tree.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import { loadState } from "../../waa/store.ts";
import { knownLocations } from "../known.ts";
import { resembles } from "../boundary/resemblance.ts";

/** Undefined if the list is missing or cannot be read. */
export function entriesAt(areas: Areas, location: Location): EntryList | undefined {
  try {
    const { entries } = loadState(areas, location, readUrls(location)).state;
    return entries.size > 1 ? entries : undefined;
  } catch (error) {
    if (error instanceof FsvsError) return undefined;
    throw error;
  }
}

function inTree<T>(root: Bytes, work: (tree: Tree) => T): T | undefined {
  const tree = unless(["ENOENT", "ENOTDIR", "EACCES", "ENAMETOOLONG"], () => Tree.open(root));
  try {
    return tree && work(tree);
  } finally {
    tree?.close();
  }
}

/** Whether the folder is the tree that the entries describe. An inode alone may have been reused. */
export function holdsTree(root: Bytes, entries: EntryList): boolean {
  const hasSameFile = (tree: Tree): boolean =>
    entries
      .walk(ROOT, 1)
      .slice(1)
      .some(([path, { stamp, metadata }]) => {
        const stat = unless(["EACCES"], () => tree.stat(path));
        return stat?.inode === stamp.inode && stat.mtime === metadata.mtime;
      });
  return inTree(root, (tree) => resembles(tree, ROOT, entries) || hasSameFile(tree)) ?? false;
}

/** Whether the tree has left its place. A link, or a new directory, may have taken the name. */
export function hasLeft({ root }: Location, entries: EntryList | undefined): boolean {
  if (!isFolder(root) || realPath(root) !== root) return true;
  if (!entries) return false;
  return (
    inTree(root, (tree) => tree.root.stat().inode) !== entries.root.stamp.inode &&
    !holdsTree(root, entries)
  );
}

export interface MovedTree {
  /** Where it was. */
  readonly location: Location;
  readonly entries: EntryList;
}

/** The working copies that have left their place. `isWorthLoading` spares reading every list. */
export function findMovedTrees(
  areas: Areas,
  isWorthLoading: (location: Location) => boolean = () => true,
): MovedTree[] {
  return knownLocations(areas)
    .filter(isWorthLoading)
    .flatMap((location) => {
      const entries = entriesAt(areas, location);
      return entries && hasLeft(location, entries) ? [{ location, entries }] : [];
    });
}

/**
 * Tells where a directory of `tree` was a working copy before it was renamed. It is quick enough to
 * ask about every directory, since it goes by the inode first.
 */
export function renamedTreeFinder(areas: Areas, tree: Tree): (path: Path) => Location | undefined {
  const moved = lazy(() => findMovedTrees(areas, ({ root }) => !isFolder(root)));
  return (path) =>
    moved().find(
      ({ entries }) =>
        entries.root.stamp.inode === tree.stat(path)?.inode &&
        holdsTree(absolute(tree.location, path), entries),
    )?.location;
}

export const movedTreeError = (former: Bytes, root: Bytes): FsvsError =>
  new FsvsError(
    `${root} seems to be the working copy that was at ${former}`,
    `to go on with its history, run "fsvs relocate --from ${shellWord(former)} ${shellWord(root)}"; ` +
      'to start another, use "fsvs save --new"',
  );

/**
 * Without its entry list, a tree that has left cannot be recognised. A first save elsewhere might
 * be that tree, and would store the secrets that it encrypted in clear.
 */
export function refuseIfSecretsMayHaveMoved(areas: Areas, folder: Bytes): void {
  for (const location of knownLocations(areas)) {
    const encrypted =
      !isFolder(location.root) && textOf(`${location.conf}/Ign`).includes(ENCRYPT_PATTERN);
    if (!encrypted || entriesAt(areas, location)) continue;
    const { hint } = movedTreeError(location.root, folder);
    throw new FsvsError(
      `the encrypted working copy ${location.root} is gone, and ${folder} may be that tree`,
      hint,
    );
  }
}

/** Throws if a folder that is in no working copy lies in one that was moved. */
export function refuseMovedTree(areas: Areas, folder: Bytes): void {
  const moved = findMovedTrees(areas);
  for (let root = folder; root !== "/"; root = folderOf(root)) {
    const former = moved.find(({ entries }) => holdsTree(root, entries))?.location.root;
    if (former !== undefined) throw movedTreeError(former, root);
  }
}
