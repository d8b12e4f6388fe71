/** Records the filesystems that are mounted in a working copy, and notices when they change. */
import { type Entry, isNeverSeen } from "../../model/entry.ts";
import { unless } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import { SECOND, wholeUnits } from "../../model/metadata.ts";
import { ancestorsOf, isWithin, nameOf, type Path, relativeTo } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { mountPoints } from "../../sys/filesystem/mounts.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import type { Mount } from "../../waa/state.ts";
import type { VersionedTree } from "../versioned-tree.ts";
import type { Exclusion } from "./boundary.ts";

/** Returns the mount points in the tree, or undefined if the system cannot tell. */
function mountedPaths({ location }: VersionedTree): Path[] | undefined {
  const points = mountPoints();
  return points && [...points].flatMap((point) => relativeTo(point, location.root) ?? []);
}

/**
 * Returns -1 for a missing path, and undefined for one that does not answer, like a dead mount.
 * Callers treat that as unchanged.
 */
const inodeAt = ({ tree }: VersionedTree, path: Path): bigint | undefined =>
  unless(["EACCES", "ENOTCONN", "ESTALE", "EIO"], () => tree.stat(path)?.inode ?? -1n);

/**
 * Whether a directory has every entry that was recorded below it, with no file
 * older than its record.
 */
function hasAllFiles({ entries, tree }: VersionedTree, top: Path): boolean {
  const recorded = entries
    .walk(top)
    .slice(1)
    .filter(([, { absent }]) => !absent);
  const isThere = ([path, { kind, metadata }]: [Path, Entry]): boolean => {
    const stat = unless(["EACCES"], () => tree.stat(path));
    return (
      stat?.kind === kind &&
      (kind !== "file" ||
        stat.mtime >= metadata.mtime ||
        stat.mtime === wholeUnits(metadata.mtime, SECOND) * SECOND)
    );
  };
  return recorded.length > 0 && recorded.every(isThere);
}

/**
 * Returns the recorded mounts that are missing, except those whose files were moved
 * to the plain directory.
 */
export function absentMounts(wc: VersionedTree): Exclusion[] {
  if (wc.context.options.choice("unmounted") === "accept") return [];
  const mounted = lazy(() => mountedPaths(wc) ?? []);
  return [...wc.state.mounts].flatMap(([path, { inode }]) => {
    const isThere =
      (inodeAt(wc, path) ?? inode) === inode || mounted().includes(path) || hasAllFiles(wc, path);
    if (isThere) return [];
    // Exclude a missing parent too, since committing its deletion would delete the mount's files.
    const top = ancestorsOf(path).find((above) => !wc.tree.stat(above)) ?? path;
    return [{ top, reason: "unmounted" }];
  });
}

/**
 * Returns the filesystems that were mounted after `revision`, which therefore does not describe
 * them. One that holds a `named` path is not returned.
 */
export function mountedSince(
  wc: VersionedTree,
  revision: number,
  named: readonly Path[],
): Exclusion[] {
  const isNewer = (path: Path): boolean => {
    const recorded = wc.state.mounts.get(path);
    if (recorded) return recorded.since > revision;
    const entry = wc.entries.get(path);
    return (
      !entry ||
      (entry.kind === "directory" && !isNeverSeen(entry) && entry.stamp.inode !== inodeAt(wc, path))
    );
  };
  return (mountedPaths(wc) ?? [])
    .filter((path) => !named.some((inner) => isWithin(inner, path)) && isNewer(path))
    .map((top) => ({ top, reason: "mounted" }));
}

/**
 * Returns `State.mounts` for a new entry list. `committed` is the revision that
 * we just made, if any.
 */
export function mountsAfter(
  wc: VersionedTree,
  entries: EntryList,
  committed = 0,
): ReadonlyMap<Path, Mount> {
  const mounted = mountedPaths(wc);
  if (!mounted) return wc.state.mounts;
  const mounts = new Map([...wc.state.mounts].filter(([path]) => wc.boundary.excludes(path)));
  for (const path of mounted) {
    const entry = entries.get(path);
    const inode = entry?.kind === "directory" ? inodeAt(wc, path) : undefined;
    const recorded = wc.state.mounts.get(path);
    if (entry && recorded) mounts.set(path, { ...recorded, inode: inode ?? recorded.inode });
    else if (entry && inode !== undefined && (entry.stamp.inode === inode || isNeverSeen(entry))) {
      const wasThere = wc.entries.get(path)?.stamp.inode === inode;
      mounts.set(path, { inode, since: wasThere ? 0 : committed });
    }
  }
  return mounts;
}

/** Whether a directory has lost all its entries at once, as if its filesystem were gone. */
export function isSuddenlyEmpty(wc: VersionedTree, path: Path): boolean {
  const counts = (name: Bytes): boolean => name !== "lost+found";
  const hadEntries = wc.entries
    .walk(path, 1)
    .slice(1)
    .some(([child, { absent }]) => !absent && counts(nameOf(child)));
  return (
    hadEntries &&
    !wc.boundary.excludes(path) &&
    !wc.tree
      .find(path)
      ?.list()
      .some((row) => counts(row.path))
  );
}
