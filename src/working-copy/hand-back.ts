/**
 * Gives the files that root writes into a user's state back to that user, whose next run
 * would otherwise fail.
 */
import type { Areas } from "../config/areas.ts";
import type { Location } from "../config/location.ts";
import { unless } from "../model/errors.ts";
import { ancestorsOf, below, nameOf, type Path, ROOT } from "../model/path.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { localPlaceOf } from "../repo/local/local-folder.ts";
import { shardOf } from "../svn/local/shards.ts";
import { attributesOf } from "../sys/filesystem/attributes.ts";
import { Directory } from "../sys/filesystem/directory.ts";
import { isFolder } from "../sys/filesystem/files.ts";
import { Tree } from "../sys/filesystem/tree.ts";
import { userId } from "../sys/process/process.ts";

interface Owner {
  readonly uid: number;
  readonly gid: number;
}

function ownerOf(folder: Bytes): Owner | undefined {
  return isFolder(folder) ? Directory.open(folder).use((opened) => opened.stat()) : undefined;
}

/**
 * Chowns root's entries down to `depth`. It follows no symlink and skips hard-linked files, since
 * the user could have planted either.
 */
function chownToUser(parent: Directory, name: Bytes, owner: Owner, depth: number): void {
  unless(["ENOENT", "EPERM", "EROFS", "ENOTDIR"], () => {
    const stat = parent.pin(name).use((pinned) => {
      const found = pinned.stat();
      if (found.uid === 0 && (found.kind === "directory" || found.links === 1))
        attributesOf(pinned, pinned.label).chown(owner.uid, owner.gid);
      return found;
    });
    if (stat.kind !== "directory" || depth === 0) return;
    parent.enter(name).use((directory) => {
      for (const { path } of directory.list()) chownToUser(directory, path, owner, depth - 1);
    });
  });
}

/**
 * If we are root and a user owns `area`, gives that user the paths in it, their parents, and
 * `depth` levels below them. With `onlyTo`, it does so only for that user.
 */
export function handBack(
  area: Bytes,
  paths: readonly Path[],
  depth: number,
  onlyTo?: number,
): void {
  const owner = userId() === 0 ? ownerOf(area) : undefined;
  if (!owner || owner.uid === 0 || (onlyTo ?? owner.uid) !== owner.uid) return;
  const tree = Tree.open(area);
  try {
    for (const path of paths) {
      for (const at of [...ancestorsOf(path), path])
        if (tree.stat(at)) chownToUser(...tree.locate(at), owner, at === path ? depth : 0);
    }
  } finally {
    tree.close();
  }
}

/**
 * Hands the state back only if the user owns the tree too. The state of a tree like
 * /etc may hold secrets.
 */
export function handBackState(areas: Areas, location: Location): void {
  const uid = userId() === 0 ? ownerOf(location.root)?.uid : undefined;
  if (!uid) return;
  handBack(areas.waa, [below(location.waa, areas.waa), "approved"], Infinity, uid);
  handBack(
    areas.conf,
    [nameOf(location.conf), "groups", "age-identity", "age-recipients"],
    Infinity,
    uid,
  );
}

/** Hands back the files that FSFS created or replaced for a revision. */
export function handBackRevision(url: Bytes, revision: number): void {
  const folder = userId() === 0 ? localPlaceOf(url)?.folder : undefined;
  if (folder === undefined || ownerOf(`${folder}/db`)?.uid === 0) return;
  const shard = shardOf(`${folder}/db`, revision);
  const files = ["revs", "revprops"].map((kind) =>
    `${kind}/${shard}/${revision}`.replace("/./", "/"),
  );
  handBack(`${folder}/db`, [ROOT, ...files], 1);
}
