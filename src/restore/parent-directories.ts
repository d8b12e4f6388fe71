/**
 * Prepares the existing directories that a plan writes in, flushes them, and cleans
 * them up after a failure.
 */
import { unless } from "../model/errors.ts";
import { OWNER_MAY_WRITE } from "../model/metadata.ts";
import { sortPaths, type Path } from "../model/path.ts";
import { isStagedName, type ParentDirectory } from "../model/step.ts";
import { attributesOf, chmodAt } from "../sys/filesystem/attributes.ts";
import { removeTree } from "../sys/filesystem/files.ts";
import { userId } from "../sys/process/process.ts";
import type { Tree } from "../sys/filesystem/tree.ts";

export function noteDirectories(tree: Tree, paths: Iterable<Path>): ParentDirectory[] {
  return sortPaths(paths).flatMap((path) => {
    const stat = tree.find(path)?.stat();
    return stat ? [{ path, mode: stat.mode, mtime: stat.mtime }] : [];
  });
}

/** Whether we must make the directory writable first. Root never has to. */
export const lacksWritePermission = ({ mode }: ParentDirectory): boolean =>
  userId() !== 0 && !(mode & OWNER_MAY_WRITE);

export function makeWritable(tree: Tree, directories: readonly ParentDirectory[]): void {
  for (const { path, mode } of directories.filter(lacksWritePermission)) {
    unless(["EPERM"], () => chmodAt(...tree.locate(path), mode | OWNER_MAY_WRITE));
  }
}

/** Flushes each filesystem once, which is far cheaper than flushing each file. */
export function flush(tree: Tree, directories: Iterable<Path>): void {
  const flushed = new Set<string>();
  for (const path of directories) {
    const directory = tree.find(path);
    if (!directory) continue;
    const { deviceMajor, deviceMinor } = directory.stat();
    if (flushed.has(`${deviceMajor}:${deviceMinor}`)) continue;
    unless(["EACCES"], () => directory.openEntry(".", "directory"))?.use((opened) => {
      opened.flushFilesystem();
      flushed.add(`${deviceMajor}:${deviceMinor}`);
    });
  }
}

/** Removes whatever was staged, and gives the directories their mode and time back. */
export function discardStaged(tree: Tree, directories: readonly ParentDirectory[]): void {
  for (const noted of directories) {
    tree.forget();
    const directory = tree.find(noted.path);
    if (!directory) continue;
    for (const { path: name } of directory.list())
      if (isStagedName(name)) removeTree(directory, name);
    directory.openEntry(".", "directory").use((opened) => {
      const access = attributesOf(opened, directory.label);
      unless(["EPERM", "EROFS"], () => {
        if (lacksWritePermission(noted)) access.chmod(noted.mode);
        access.touch(noted.mtime);
      });
    });
  }
}
