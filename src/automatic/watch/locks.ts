/** The lock that allows one watcher for each working copy, and a look at the writers' lock. */
import { createAreas, type Areas } from "../../config/areas.ts";
import type { Location } from "../../config/location.ts";
import { FsvsError, unless } from "../../model/errors.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { OpenFile } from "../../sys/filesystem/file.ts";
import { isFolder, makeFolders, openFile } from "../../sys/filesystem/files.ts";
import { lockBefore } from "../../sys/process/lock.ts";

function lockFile({ root, waa }: Location): OpenFile {
  const file = openFile(`${waa}/watcher`, "a");
  if (lockBefore(file, "exclusive", 0)) return file;
  file.close();
  throw new FsvsError(
    `another fsvs is watching ${root} already`,
    'stop that one first; if it is the service, with "systemctl stop fsvs-watch"',
  );
}

/** It is held until the process ends. */
export class WatcherLock {
  private readonly location: Location;
  private file: OpenFile;

  private constructor(location: Location, file: OpenFile) {
    this.location = location;
    this.file = file;
  }

  static acquire(areas: Areas, location: Location): WatcherLock {
    createAreas(areas);
    makeFolders(location.waa, 0o700);
    return new WatcherLock(location, lockFile(location));
  }

  /** Takes the lock again if the WAA was lost and has been rebuilt. */
  renew(): void {
    if (this.file.stat().links > 0 || !isFolder(this.location.waa)) return;
    const lost = this.file;
    this.file = lockFile(this.location);
    lost.close();
  }
}

const isHeld = (lock: Bytes): boolean =>
  unless(["ENOENT", "EACCES"], () =>
    openFile(lock, "r").use((file) => !lockBefore(file, "shared", 0)),
  ) ?? false;

/** Whether another command, such as update or revert, is changing the working copy. */
export const isBeingChanged = ({ waa }: Location): boolean => isHeld(`${waa}/lock`);

export const isWatched = ({ waa }: Location): boolean => isHeld(`${waa}/watcher`);
