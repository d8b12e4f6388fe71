/** Exports into a directory, hard-linking unchanged files to an earlier export. */
import type { Context } from "../config/context.ts";
import type { UrlSpec } from "../config/urls.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { type Entry, storedXattrs } from "../model/entry.ts";
import { FsvsError, unless } from "../model/errors.ts";
import { identityOf, type Metadata, MICROSECOND, wholeUnits } from "../model/metadata.ts";
import { join, namesOf, type Path, relativeTo, ROOT } from "../model/path.ts";
import { Property } from "../model/properties.ts";
import type { RevisionSpec } from "../model/revision.ts";
import { decodeXattrs, encodeXattrs, type Xattrs } from "../model/xattrs.ts";
import { Observation } from "../scan/observation.ts";
import { planExport } from "../sync/export.ts";
import { carryOut } from "../sync/plan/carry-out.ts";
import { linkKey } from "../sync/plan/links.ts";
import { Plan } from "../sync/plan/plan.ts";
import { withTargetTree } from "../working-copy/target-tree.ts";
import { readSnapshot, reportHidden } from "../sync/snapshot/snapshot.ts";
import { groupId, userId } from "../sys/process/process.ts";
import { throwIfInterrupted } from "../sys/process/signals.ts";
import { Tree } from "../sys/filesystem/tree.ts";

const SELINUX_LABEL = "security.selinux";

/** Returns the owner and group that a new file would really get: only root can give one away. */
function reachableOwner({ uid, gid }: Metadata): [number, number] {
  if (userId() === 0) return [uid, gid];
  return [userId(), process.getgroups?.().includes(gid) ? gid : groupId()];
}

/** Ignores the SELinux label, which the kernel puts on every file by itself. */
function sameXattrs(found: Xattrs, wanted: Xattrs): boolean {
  if (found === wanted) return true;
  const unlabelled = decodeXattrs(found);
  unlabelled.delete(SELINUX_LABEL);
  return encodeXattrs(unlabelled) === wanted;
}

/** If a file has only one of the two pipes, its digest is not that of the exported content. */
const isComparable = ({ kind, properties }: Entry): boolean =>
  kind === "file" &&
  !properties.has(Property.install) &&
  properties.has(Property.commitPipe) === properties.has(Property.updatePipe);

/** This compares the content too, since someone may have changed the file and reset its time. */
function isSame(found: Observation, entry: Entry): boolean {
  const { stat } = found;
  const { mode, mtime } = entry.metadata;
  const [uid, gid] = reachableOwner(entry.metadata);
  return (
    stat.uid === uid &&
    stat.gid === gid &&
    stat.mode === mode &&
    wholeUnits(stat.mtime, MICROSECOND) === wholeUnits(mtime, MICROSECOND) &&
    sameXattrs(found.xattrs(), storedXattrs(entry)) &&
    found.holds(entry)
  );
}

/** Returns the relative path between two absolute directories, which must contain no links. */
function relativePathBetween(from: Bytes, to: Bytes): Path {
  const [here, there] = [namesOf(from.slice(1)), namesOf(to.slice(1))];
  let shared = 0;
  while (shared < here.length && here[shared] === there[shared]) shared++;
  return [...here.slice(shared).map(() => ".."), ...there.slice(shared)].join("/");
}

/**
 * Copies the `full` plan into `linked`, using hard links where the earlier export has the same
 * file. Two names end up sharing an inode only if they do in the revision.
 */
function withLinks(full: Plan, linked: Plan, earlier: Tree, way: Path): Plan {
  const fileOf = (path: Path, entry: Entry): string => linkKey(entry) ?? `/${path}`;
  const sources = new Map<string, Path>();
  const taken = new Set<string>();
  for (const { path, entry } of full.writes.values()) {
    throwIfInterrupted();
    if (!isComparable(entry) || sources.has(fileOf(path, entry))) continue;
    const found = unless(["EACCES"], () => Observation.of(earlier, path));
    if (!found || taken.has(identityOf(found.stat)) || !isSame(found, entry)) continue;
    taken.add(identityOf(found.stat));
    sources.set(fileOf(path, entry), join(way, path));
  }
  for (const write of full.writes.values())
    linked.write({ ...write, linkTo: sources.get(fileOf(write.path, write.entry)) });
  for (const [path, step] of full.adjustments) linked.adjustments.set(path, step);
  return linked;
}

function checkPlaces(here: Tree, earlier: Tree): void {
  const hint = "export into a new directory beside it";
  if (relativeTo(here.location, earlier.location) !== undefined)
    throw new FsvsError(`exporting here would change the earlier export ${earlier.location}`, hint);
  const [ours, theirs] = [here.root.stat(), earlier.root.stat()];
  if (ours.deviceMajor !== theirs.deviceMajor || ours.deviceMinor !== theirs.deviceMinor)
    throw new FsvsError(`cannot link to ${earlier.location}: it is on another filesystem`, hint);
}

/** Both roots must be absolute, with links resolved. Returns the revision that was exported. */
export function exportLinked(
  context: Context,
  root: Bytes,
  earlierRoot: Bytes,
  spec: UrlSpec,
  revision: RevisionSpec,
): number {
  const earlier = Tree.open(earlierRoot);
  try {
    return withTargetTree(context, root, spec, (targetTree, url) => {
      checkPlaces(targetTree.tree, earlier);
      const number = targetTree.remotes.repository(url).resolve(revision);
      const snapshot = readSnapshot(targetTree, url, number, [ROOT], "export");
      const way = relativePathBetween(root, earlierRoot);
      const full = planExport(targetTree, snapshot);
      carryOut(targetTree, withLinks(full, new Plan(targetTree, false), earlier, way));
      reportHidden(targetTree, snapshot.absent);
      return number;
    });
  } finally {
    earlier.close();
  }
}
