/** Allocates large buffers quickly, frees garbage early, and tunes V8 for large trees. */
import type * as V8 from "node:v8";
import { runInNewContext } from "node:vm";
import { lazy } from "../model/lazy.ts";
import { bind, koffi, libc } from "./ffi.ts";

const madvise = bind<[Buffer, number, number], number>(libc, "int madvise(void*, size_t, int)");

const MADV_HUGEPAGE = 14;
const HUGE_PAGE_BYTES = 2 << 20;

/**
 * Allocates at least `length` bytes that the caller is about to fill. A large buffer gets huge
 * pages if the kernel has them, since faulting in small pages takes several times as long as
 * filling them.
 */
export function bufferToFill(length: number): Buffer {
  if (length < HUGE_PAGE_BYTES / 4) return Buffer.allocUnsafeSlow(length);
  const pages = Math.ceil(length / HUGE_PAGE_BYTES);
  const room = Buffer.allocUnsafeSlow((pages + 1) * HUGE_PAGE_BYTES);
  const start = HUGE_PAGE_BYTES - Number(koffi().address(room) % BigInt(HUGE_PAGE_BYTES));
  const aligned = room.subarray(start, start + pages * HUGE_PAGE_BYTES);
  madvise(aligned, aligned.length, MADV_HUGEPAGE);
  return aligned;
}

/** node:v8 is loaded late, because it slows the start. */
function setEngineFlag(flag: string): void {
  const load = require;
  (load("node:v8") as typeof V8).setFlagsFromString(flag);
}

/**
 * Call this before work on very many entries. No function of that work is hot enough to repay V8's
 * inlining, and compiling it takes a fifth of all processor time from the threads that do the work.
 */
export const expectManyEntries = lazy(() => setEngineFlag("--no-turbo-inlining"));

/** --expose-gc affects only new contexts. */
const collector = lazy(() => {
  setEngineFlag("--expose-gc");
  return runInNewContext("globalThis.gc") as (() => void) | undefined;
});

/**
 * Collects garbage now, as V8 lets some 50 MB pile up however little memory is in use. With a small
 * heap this takes about 10 ms.
 */
export const collectGarbage = (): void => collector()?.();
