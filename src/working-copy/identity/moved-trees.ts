/** Recognises a working copy that was renamed or moved, and so is no longer found by its path. */
import type { Areas } from "../../config/areas.ts";
import type { Location } from "../../config/location.ts";
import { Change, metadataChanges } from "../../model/change.ts";
import { FsvsError, unless } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import { absolute, type Path, ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { Observation } from "../../scan/observation.ts";
import { ENCRYPT_PATTERN } from "../../scan/patterns/presets.ts";
import { folderOf, isFolder, realPath, textOf } from "../../sys/filesystem/files.ts";
import { Tree } from "../../sys/filesystem/tree.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import { knownLocations, readableStateAt } from "../known.ts";

/** Returns a working copy's entries, or undefined if its list is empty, missing or unreadable. */
export function entriesAt(areas: Areas, location: Location): EntryList | undefined {
  const entries = readableStateAt(areas, location)?.entries;
  return entries && entries.size > 1 ? entries : undefined;
}

function inTree<T>(root: Bytes, work: (tree: Tree) => T): T | undefined {
  const tree = unless(["ENOENT", "ENOTDIR", "EACCES", "ENAMETOOLONG"], () => Tree.open(root));
  try {
    return tree && work(tree);
  } finally {
    tree?.close();
  }
}

/**
 * Whether the folder is the tree that the entries describe. Inodes are reused, so names, times and
 * content are compared too.
 */
export function holdsTree(root: Bytes, entries: EntryList): boolean {
  const children = entries
    .walk(ROOT, 1)
    .slice(1)
    .filter(([, { absent }]) => !absent);
  const looksAlike = (tree: Tree): boolean => {
    const found = children.flatMap(([path, entry]) => {
      const stat = unless(["EACCES", "ENOTCONN", "ESTALE"], () => tree.stat(path));
      return stat?.kind === entry.kind ? [{ path, entry, stat }] : [];
    });
    const sameTime = found.filter(
      ({ entry, stat }) => !(metadataChanges(entry.metadata, stat, true) & Change.mtime),
    );
    if (sameTime.some(({ entry, stat }) => stat.inode === entry.stamp.inode)) return true;
    if (2 * found.length <= children.length) return false;
    // A copy that did not preserve times can still be recognised by its content.
    const files = found.filter(({ entry }) => entry.kind === "file" && entry.size > 0n);
    const isSame = ({ path, entry, stat }: (typeof found)[number]): boolean =>
      stat.size === entry.size && Observation.of(tree, path)?.holds(entry) === true;
    return (
      sameTime.length > 0 ||
      (found.length === children.length && files.length > 0 && files.every(isSame))
    );
  };
  return inTree(root, looksAlike) ?? false;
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
  /** The tree's former location. */
  readonly location: Location;
  readonly entries: EntryList;
}

/**
 * Finds the working copies that have left their place. `isWorthLoading` avoids
 * reading every entry list.
 */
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
 * Returns a function that finds the former location of a directory, if it is a renamed working
 * copy. That compares inodes first, so it is cheap enough to call for every directory.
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
 * Throws if an encrypted working copy is gone and has no entry list to recognise it by. `folder`
 * might be that tree, and a first save would store its secrets in clear.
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
