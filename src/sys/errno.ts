import type * as Os from "node:os";
import { getSystemErrorName } from "node:util";
import type { Bytes } from "../model/text/bytes.ts";
import { Interrupted, SystemError } from "../model/errors.ts";
import { bind, koffi, libc, readCString, type Pointer } from "./ffi.ts";
import { stopRequested } from "./process/signals.ts";

const strerror = bind<[number], Pointer>(libc, "void* strerror(int)");

export const ENOENT = 2;
export const EINTR = 4;
export const ENOTDIR = 20;

/**
 * libuv lacks some names, such as EDQUOT. node:os has them but is slow to load, so it comes last.
 */
function errnoName(errno: number): string {
  const name = getSystemErrorName(-errno);
  if (/^E[A-Z0-9]+$/.test(name)) return name;
  const load = require;
  const known = Object.entries((load("node:os") as typeof Os).constants.errno);
  return known.find(([, number]) => number === errno)?.[0] ?? name;
}

/** `action` completes "cannot ...". */
export function systemError(action: Bytes, errno: number = koffi().errno()): Error {
  if (errno === EINTR && stopRequested()) return new Interrupted();
  return new SystemError(action, errnoName(errno), readCString(strerror(errno)));
}

/** Passes on a libc result, or throws if it is -1. */
export function checked(result: number, verb: string, subject: Bytes): number {
  if (result < 0) throw systemError(`${verb} ${subject}`);
  return result;
}

/**
 * Runs calls into node:fs and rewords their errors, which would garble a path that is not UTF-8.
 */
export function attempt<T>(verb: string, subject: Bytes, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const { errno } = error as NodeJS.ErrnoException;
    throw typeof errno === "number" ? systemError(`${verb} ${subject}`, -errno) : error;
  }
}
