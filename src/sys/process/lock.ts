import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { systemError } from "../errno.ts";
import { bind, koffi, libc } from "../ffi.ts";
import type { OpenFile } from "../filesystem/file.ts";
import { openFile } from "../filesystem/files.ts";
import { sleep } from "./signals.ts";

const flock = bind<[number, number], number>(libc, "int flock(int, int)");

const MODES = { shared: 1, exclusive: 2 } as const;
const WITHOUT_WAITING = 4;
const EWOULDBLOCK = 11;
const RETRY_MILLISECONDS = 20;

export type LockMode = keyof typeof MODES;

/**
 * Returns whether it got the lock by `deadline`, which is a `Date.now()` time. Closing the file
 * releases the lock.
 */
export function lockBefore(file: OpenFile, mode: LockMode, deadline: number): boolean {
  while (flock(file.fd, MODES[mode] | WITHOUT_WAITING) !== 0) {
    if (koffi().errno() !== EWOULDBLOCK) throw systemError(`lock ${file.label}`);
    if (Date.now() >= deadline) return false;
    sleep(RETRY_MILLISECONDS);
  }
  return true;
}

export interface LockWait {
  /** What the lock protects, for messages. */
  readonly subject: Bytes;
  readonly seconds: number;
  /** Called once if another process holds the lock. */
  readonly onWait: () => void;
}

/** Takes an flock, which ends when the file is closed or the process dies. */
export function acquireLock(location: Bytes, { subject, seconds, onWait }: LockWait): OpenFile {
  const file = openFile(location, "a");
  try {
    if (lockBefore(file, "exclusive", 0)) return file;
    if (seconds > 0) onWait();
    if (lockBefore(file, "exclusive", Date.now() + seconds * 1000)) return file;
    throw new FsvsError(`another fsvs holds the lock on ${subject}`, "try again later");
  } catch (error) {
    file.close();
    throw error;
  }
}
