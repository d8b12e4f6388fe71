import type { Bytes } from "../../model/text/bytes.ts";
import { unless } from "../../model/errors.ts";
import { checked } from "../errno.ts";
import { bind, libc } from "../ffi.ts";
import { exists, openFile } from "../filesystem/files.ts";

const fcntl = bind<[number, number, Int16Array], number>(libc, "int fcntl(int, int, void*)");

const F_GETLK = 5;
const F_SETLKW = 7;
const F_RDLCK = 0;
const F_WRLCK = 1;
const F_UNLCK = 2;

/**
 * Whether another process holds an fcntl write lock on the file. This takes no lock itself, so it
 * cannot get in that process's way.
 */
export function isWriteLocked(location: Bytes): boolean {
  if (!exists(location)) return false;
  const file = unless(["ENOENT", "EACCES"], () => openFile(location, "r"));
  // struct flock starts with the type on every architecture, and zeros after it mean the whole
  // file.
  const lock = new Int16Array(32).fill(F_RDLCK, 0, 1);
  if (!file) return false;
  file.use(({ fd }) => checked(fcntl(fd, F_GETLK, lock), "examine", location));
  return lock[0] !== F_UNLCK;
}

/** Runs `work` with an fcntl write lock on the file, as Subversion takes one. It waits for ever. */
export function withWriteLock<T>(location: Bytes, work: () => T): T {
  return openFile(location, "a", 0o644).use(({ fd }) => {
    checked(fcntl(fd, F_SETLKW, new Int16Array(32).fill(F_WRLCK, 0, 1)), "lock", location);
    return work();
  });
}
