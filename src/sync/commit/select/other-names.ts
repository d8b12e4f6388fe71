/**
 * Finds the other names that a file has or had: before a rename of it or its directory, or as hard
 * links. A file's pipe, and the fact that it was purged, follow it to its new name.
 */
import type { LocalChange } from "../../../model/change.ts";
import { EntryError, unless } from "../../../model/errors.ts";
import { type FileStat, identityOf } from "../../../model/metadata.ts";
import {
  absolute,
  ancestorsOf,
  dotted,
  join,
  nameOf,
  parentOf,
  type Path,
} from "../../../model/path.ts";
import { bornAt } from "../../../sys/filesystem/birth-time.ts";
import { type FileRecord, fileRecordOf } from "../../../waa/path-memory.ts";
import { commandFor } from "../../../working-copy/command-hint.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { Omissions } from "../omissions.ts";

/**
 * Whether this is the file that the record describes. Inodes are reused quickly, so it must also
 * have existed when the record was made.
 */
function isRecordedFile(
  wc: WorkingCopy,
  path: Path,
  stat: FileStat,
  recordedAt: Path,
  record: FileRecord,
): boolean {
  const [place] = [recordedAt, ...ancestorsOf(recordedAt).reverse()].flatMap(
    (at) => unless(["EACCES"], () => wc.tree.stat(at)) ?? [],
  );
  if (place?.deviceMajor !== stat.deviceMajor || place.deviceMinor !== stat.deviceMinor)
    return false;
  const born = bornAt(absolute(wc.location.root, path));
  return born === undefined
    ? stat.size === record.size && stat.mtime === record.mtime
    : born <= record.ctime;
}

/** Returns the other names of each changed path that has any. `changes` must be in tree order. */
export function findOtherNames(
  wc: WorkingCopy,
  changes: readonly LocalChange[],
): Map<Path, Path[]> {
  const candidates = changes.flatMap(({ path, entry, stat, output }) => {
    const isShared = stat?.kind === "file" && stat.links > 1;
    const isAnother = entry?.origin !== "repository" || entry.stamp.inode !== stat?.inode;
    return stat && !output && (isShared || isAnother) ? [{ path, stat }] : [];
  });
  const inodes = new Set(candidates.map(({ stat }) => stat.inode));
  const recorded = new Map<bigint, [Path, FileRecord][]>();
  const note = (path: Path, record: FileRecord): void =>
    void recorded.set(record.inode, [...(recorded.get(record.inode) ?? []), [path, record]]);
  for (const [path, entry] of inodes.size > 0 ? wc.entries.withInode(inodes) : [])
    note(path, fileRecordOf(entry));
  for (const [path, { file }] of inodes.size > 0 ? wc.memory.all : []) if (file) note(path, file);
  // Group the guarded or purged hard links in this commit by file, so that the file's other names
  // can inherit from them.
  const linked = new Map<string, Path[]>();
  for (const { path, stat } of candidates) {
    if (
      stat.kind !== "file" ||
      stat.links === 1 ||
      (wc.secrets.guardsAt(path).size === 0 && !wc.secrets.isPurged(path))
    )
      continue;
    const group = linked.get(identityOf(stat));
    if (group) group.push(path);
    else linked.set(identityOf(stat), [path]);
  }

  const names = new Map<Path, Path[]>();
  for (const { path, stat } of candidates) {
    const others = [
      ...(recorded.get(stat.inode) ?? [])
        .filter(([at, record]) => at !== path && isRecordedFile(wc, path, stat, at, record))
        .map(([at]) => at),
      ...(names.get(parentOf(path)) ?? []).map((directory) => join(directory, nameOf(path))),
      ...(linked.get(identityOf(stat)) ?? []).filter((at) => at !== path),
    ];
    if (others.length > 0) names.set(path, others);
  }
  return names;
}

/** Gives a file the guards of the first of its other names that has any. */
export function withInheritedGuards(
  wc: WorkingCopy,
  change: LocalChange,
  names: readonly Path[] = [],
): LocalChange {
  const guards =
    change.stat?.kind === "file"
      ? names.map((name) => wc.secrets.guardsAt(name)).find(({ size }) => size > 0)
      : undefined;
  return guards ? { ...change, guards } : change;
}

/**
 * Leaves out a purged path, even if it was renamed or named on the command line. Only
 * `add` brings it back. Returns whether it was purged under another name only.
 */
export function omitIfPurged(
  wc: WorkingCopy,
  { path, entry }: LocalChange,
  omissions: Omissions,
  names: readonly Path[] = [],
): boolean {
  const isErased = (name: Path): boolean => wc.secrets.isPurged(name) && !wc.entries.get(name);
  if (entry || omissions.covers(path) || ![path, ...names].some(isErased)) return false;
  const hint = `ignore or remove it; to version it again, run ${commandFor(wc.location, "add", path)}`;
  omissions.skip(new EntryError(path, `${dotted(path)} is not committed: it was purged`, hint));
  return !isErased(path);
}
