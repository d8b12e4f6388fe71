import type { Bytes } from "./text/bytes.ts";

/**
 * A failure that the user can act on. The message, a byte string, names the thing and the cause.
 */
export class FsvsError extends Error {
  readonly hint: Bytes | undefined;

  constructor(message: Bytes, hint?: Bytes) {
    super(message);
    this.hint = hint;
  }
}

/** A failed system call. `code` is the errno's name, and `reason` its text. */
export class SystemError extends FsvsError {
  readonly code: string;
  readonly reason: Bytes;

  constructor(action: Bytes, code: string, reason: Bytes) {
    super(`cannot ${action}: ${reason}`);
    this.code = code;
    this.reason = reason;
  }
}

/** A failure that concerns one entry of a tree, so that work on the others could go on. */
export class EntryError extends FsvsError {
  readonly path: Bytes;

  constructor(path: Bytes, message: Bytes, hint?: Bytes) {
    super(message, hint);
    this.path = path;
  }
}

/** SIGINT or SIGTERM arrived. */
export class Interrupted extends Error {}

/** The reader of standard output went away. */
export class OutputClosed extends Error {}

export const hasCode = (error: unknown, ...codes: string[]): error is SystemError =>
  error instanceof SystemError && codes.includes(error.code);

export const isDiskFull = (error: unknown): boolean => hasCode(error, "ENOSPC", "EDQUOT");

/** Runs `work`, and returns undefined if it fails with one of the errno names in `codes`. */
export function unless<T>(codes: readonly string[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  }
}

/** Runs `work`, and returns false if it fails with one of the errno names in `codes`. */
export const succeeds = (codes: readonly string[], work: () => void): boolean =>
  unless(codes, () => {
    work();
    return true;
  }) ?? false;

/** Runs `work`, and puts `context` (a file and line, say) before the message of its failure. */
export function inContext<T>(context: Bytes, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof FsvsError) error.message = `${context}: ${error.message}`;
    throw error;
  }
}

/** Unwraps a value that an invariant of the program guarantees. */
export function present<T>(value: T | undefined | null, what: string): T {
  if (value === undefined || value === null) throw new Error(`missing ${what}`);
  return value;
}
