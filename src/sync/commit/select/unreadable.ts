// Finds the entries that a commit cannot read, and says how to fix that.
import { Change, type LocalChange } from "../../../model/change.ts";
import { EntryError, FsvsError, hasCode } from "../../../model/errors.ts";
import type { FileStat } from "../../../model/metadata.ts";
import type { Path } from "../../../model/path.ts";
import { ScanOption } from "../../../sys/filesystem/threads/scanner.ts";
import { userId } from "../../../sys/process/process.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { Omissions } from "../omissions.ts";

const UNREADABLE = 'make it readable, or leave it out with "fsvs ignore" or "fsvs unversion"';

export const unreadable = ({ path, message }: EntryError): EntryError =>
  new EntryError(path, message, UNREADABLE);

export function scanPaths(wc: WorkingCopy, paths: readonly Path[]): readonly LocalChange[] {
  const { changes, failures } = wc.scan({
    scopes: paths.map((path) => ({ path, depth: 0 })),
    options: ScanOption.hashSuspects | ScanOption.reportAll,
  });
  if (failures[0]) throw unreadable(failures[0]);
  return changes;
}

const OWNER_MAY_READ = 0o400;

/** Whether the mode alone shows that we may read a file. */
export const mayRead = ({ uid, mode }: FileStat): boolean =>
  userId() === 0 || (uid === userId() && (mode & OWNER_MAY_READ) !== 0);

/**
 * Refuses the files that we may not read. The scan misses these, because it doesn't open new files
 * or files whose size changed.
 */
export function refuseUnreadableFiles(
  wc: WorkingCopy,
  changes: readonly LocalChange[],
  omissions: Omissions,
): void {
  for (const { path, stat, changes: bits, output } of userId() === 0 ? [] : changes) {
    const isRead =
      stat?.kind === "file" && !output && bits & (Change.new | Change.added | Change.content);
    if (!isRead || bits & Change.unversioned || mayRead(stat)) continue;
    try {
      wc.tree.openFile(path).close();
    } catch (error) {
      if (hasCode(error, "EACCES"))
        omissions.refuse(new EntryError(path, error.message, UNREADABLE));
      else if (!(error instanceof FsvsError)) throw error;
    }
  }
}
