/** Turns one row of the scanner into the ways in which the disk differs from the entry. */
import type { ChangeSet } from "../model/change-set.ts";
import { Change, type LocalChange, marksOf, metadataChanges, REPLACED } from "../model/change.ts";
import { baseXattrs, type Entry, isRegistered, UNKNOWN_SIZE } from "../model/entry.ts";
import { unless } from "../model/errors.ts";
import { type FileStat, isDevice } from "../model/metadata.ts";
import type { Path } from "../model/path.ts";
import { encodeXattrs, type Xattrs } from "../model/xattrs.ts";
import type { Row } from "../sys/filesystem/threads/scanner.ts";
import type { Tree } from "../sys/filesystem/tree.ts";
import { xattrsAt } from "../sys/filesystem/xattrs.ts";

/** Returns undefined if the entry is gone or we lack permission to read it. */
export function readXattrs(tree: Tree, path: Path): Xattrs | undefined {
  return unless(["ENOENT", "EACCES"], () => encodeXattrs(xattrsAt(...tree.locate(path)).read()));
}

function contentChange(entry: Entry, stat: FileStat, row: Row): ChangeSet {
  if (entry.kind === "directory") return row.sameStamp || row.listed ? 0 : Change.maybe;
  if (entry.kind !== "file" && entry.kind !== "link") return 0;
  if (entry.size !== stat.size && entry.size !== UNKNOWN_SIZE) return Change.content;
  if (row.md5 !== undefined && row.errno === 0) return row.md5 === entry.md5 ? 0 : Change.content;
  return row.sameStamp && row.errno === 0 ? 0 : Change.maybe;
}

export function compareRow(
  tree: Tree,
  path: Path,
  entry: Entry,
  row: Row,
  withXattrs: boolean,
): LocalChange {
  const marks = marksOf(entry);
  const { stat } = row;
  if (isRegistered(entry)) return { path, entry, stat: undefined, changes: marks };
  if (stat?.kind === undefined) {
    const lost = row.errno !== 0 ? Change.maybe : entry.absent ? 0 : Change.deleted;
    return { path, entry, stat: undefined, changes: marks | lost };
  }
  if (entry.origin === "added") return { path, entry, stat, changes: marks };

  const metadata = metadataChanges(entry.metadata, stat, entry.wholeSeconds);
  if (stat.kind !== entry.kind || (isDevice(stat.kind) && stat.size !== entry.size)) {
    return { path, entry, stat, changes: marks | metadata | REPLACED };
  }
  const xattrs = withXattrs ? readXattrs(tree, path) : undefined;
  const xattrChange = xattrs === undefined || xattrs === baseXattrs(entry) ? 0 : Change.xattrs;
  const changes = marks | metadata | xattrChange | contentChange(entry, stat, row);
  return { path, entry, stat, xattrs, changes };
}
