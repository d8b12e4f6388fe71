import { systemError } from "./errno.ts";
import { bind, koffi, libc } from "./ffi.ts";
import type { OpenFile } from "./file.ts";
import { sleep } from "./signals.ts";

const flock = bind<[number, number], number>(libc, "int flock(int, int)");

const MODES = { shared: 1, exclusive: 2 } as const;
const WITHOUT_WAITING = 4;
const EWOULDBLOCK = 11;
const RETRY_MILLISECONDS = 20;

export type LockMode = keyof typeof MODES;

/** Returns whether it got the lock by the deadline, a time as from `Date.now`. Closing the file ends the lock. */
export function lockBefore(file: OpenFile, mode: LockMode, deadline: number): boolean {
  while (flock(file.fd, MODES[mode] | WITHOUT_WAITING) !== 0) {
    if (koffi().errno() !== EWOULDBLOCK) throw systemError(`lock ${file.label}`);
    if (Date.now() >= deadline) return false;
    sleep(RETRY_MILLISECONDS);
  }
  return true;
}
