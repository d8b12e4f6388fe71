/** Notices when a filesystem is mounted or unmounted. */
import type { Bytes } from "../../model/text/bytes.ts";
import { openFile, textOf } from "../filesystem/files.ts";

const TABLE = "/proc/self/mountinfo";

/** Returns each mount as its id, device, source directory and mount point. */
const readMounts = (): Set<Bytes> =>
  new Set(
    textOf(TABLE)
      .split("\n")
      .map((line) => line.split(" ", 5).join(" ")),
  );

const pointOf = (mount: Bytes): Bytes =>
  mount
    .slice(mount.lastIndexOf(" ") + 1)
    .replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

export class MountTable {
  /** `waitForAny` finds it URGENT once after each change. */
  readonly fd: number;
  private mounts: ReadonlySet<Bytes>;

  private constructor(fd: number, mounts: ReadonlySet<Bytes>) {
    this.fd = fd;
    this.mounts = mounts;
  }

  static open(): MountTable {
    return new MountTable(openFile(TABLE, "r").fd, readMounts());
  }

  /** Returns the mount points that have changed since the last call. */
  changedPoints(): Bytes[] {
    const [before, now] = [this.mounts, readMounts()];
    this.mounts = now;
    return [...before, ...now].filter((it) => !before.has(it) || !now.has(it)).map(pointOf);
  }
}
