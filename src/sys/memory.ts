/** Getting memory quickly, and giving it back early. */
import type * as V8 from "node:v8";
import { runInNewContext } from "node:vm";
import { lazy } from "../model/lazy.ts";
import { bind, koffi, libc } from "./ffi.ts";

const madvise = bind<[Buffer, number, number], number>(libc, "int madvise(void*, size_t, int)");

const MADV_HUGEPAGE = 14;
const HUGE_PAGE_BYTES = 2 << 20;

/**
 * A buffer of at least that length, which is about to be filled. A large one gets huge pages where
 * the kernel has them, since a fault for each small page takes several times as long as the
 * filling.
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

/** The flag gives `gc` to new contexts only. node:v8 is loaded late, as it slows the start. */
const collector = lazy(() => {
  const load = require;
  (load("node:v8") as typeof V8).setFlagsFromString("--expose-gc");
  return runInNewContext("globalThis.gc") as (() => void) | undefined;
});

/**
 * V8 lets some 50 MB of garbage gather before it collects, however little is in use. This takes
 * about 10 ms while little is.
 */
export const collectGarbage = (): void => collector()?.();
