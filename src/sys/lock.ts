import type { Bytes } from "../model/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import { systemError } from "./errno.ts";
import { bind, koffi, libc } from "./ffi.ts";
import type { OpenFile } from "./file.ts";
import { openFile } from "./files.ts";
import { sleep } from "./signals.ts";

const flock = bind<[number, number], number>(libc, "int flock(int, int)");

const EXCLUSIVE_WITHOUT_WAITING = 2 | 4;
const EWOULDBLOCK = 11;
const RETRY_MILLISECONDS = 20;

export interface LockWait {
  /** What the lock protects, for messages. */
  readonly subject: Bytes;
  readonly seconds: number;
  /** Called once if another process holds the lock. */
  readonly onWait: () => void;
}

/** Takes an flock, which ends when the file is closed or the process dies. */
export function acquireLock(location: Bytes, wait: LockWait): OpenFile {
  const file = openFile(location, "a");
  const deadline = Date.now() + wait.seconds * 1000;
  try {
    for (let first = true; flock(file.fd, EXCLUSIVE_WITHOUT_WAITING) !== 0; first = false) {
      if (koffi().errno() !== EWOULDBLOCK) throw systemError(`lock ${location}`);
      if (Date.now() >= deadline) {
        throw new FsvsError(`another fsvs holds the lock on ${wait.subject}`, "try again later");
      }
      if (first) wait.onWait();
      sleep(RETRY_MILLISECONDS);
    }
  } catch (error) {
    file.close();
    throw error;
  }
  return file;
}
