// Adjusts a rebuilt entry for a user who could not have restored all of it.
import { storedXattrs, type Entry } from "../../model/entry.ts";
import { isDevice, SETGID, SETUID } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import { decodeXattrs, encodeXattrs, type Xattrs } from "../../model/xattrs.ts";
import { readXattrs } from "../../scan/compare.ts";
import { isOwnGroup, userId } from "../../sys/process/process.ts";
import type { Tree } from "../../sys/filesystem/tree.ts";

function reachableXattrs(tree: Tree, path: Path, entry: Entry): Xattrs | undefined {
  const stored = storedXattrs(entry);
  if (stored === "") return undefined;
  const onDisk = decodeXattrs(readXattrs(tree, path) ?? "");
  const kept = [...decodeXattrs(stored)].filter(
    ([name]) => onDisk.has(name) || !/^(security|trusted)\./.test(name),
  );
  const reachable = encodeXattrs(new Map(kept));
  return reachable === stored ? undefined : reachable;
}

/**
 * Returns the base that a checkout by this user would have recorded. Their tree lacks what only
 * root can restore, and their next commit must not erase that from the repository.
 */
export function asRestorableByUser(tree: Tree, path: Path, entry: Entry): Entry {
  if (userId() === 0) return entry;
  const stat = tree.stat(path);
  if (!stat) return isDevice(entry.kind) ? { ...entry, absent: true } : entry;
  if (stat.uid !== userId() || stat.kind !== entry.kind) return entry;
  const { mode, uid, gid } = entry.metadata;
  const withheld = (uid === stat.uid ? 0 : SETUID) | (isOwnGroup(gid) ? 0 : SETGID);
  const metadata = {
    ...entry.metadata,
    uid: stat.uid,
    gid: isOwnGroup(gid) ? gid : stat.gid,
    mode: mode & ~(withheld & ~stat.mode),
  };
  return { ...entry, metadata, localXattrs: reachableXattrs(tree, path, entry) };
}
