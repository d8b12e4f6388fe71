/** Lets a program that runs for months sleep until there is work, with no timer. */
import type * as V8 from "node:v8";
import { checked, EINTR, systemError } from "../errno.ts";
import { bind, koffi, libc, native } from "../ffi.ts";
import { collectGarbage } from "../memory.ts";
import { throwIfInterrupted } from "../process/signals.ts";

const poll = bind<[Int32Array, number, number], number>(
  libc,
  "int poll(void*, unsigned long, int)",
);
const defer = bind<[], number>(native, "int fsvs_defer_stop()");
const trim = bind<[number], number>(libc, "int malloc_trim(size_t)");

export const URGENT = 2;
const LONGEST_WAIT = 2 ** 31 - 1;

/** Returns the descriptors that are ready. There are none after the time, or after a signal. */
export function waitForAny(
  wanted: readonly (readonly [fd: number, events: number])[],
  milliseconds: number,
): Set<number> {
  const requests = Int32Array.from(wanted.flat());
  const timeout = Math.min(Math.max(Math.ceil(milliseconds), 0), LONGEST_WAIT);
  if (poll(requests, wanted.length, timeout) < 0 && koffi().errno() !== EINTR)
    throw systemError("wait for changes");
  throwIfInterrupted();
  return new Set(wanted.flatMap(([fd], at) => ((requests[2 * at + 1] ?? 0) >>> 16 ? fd : [])));
}

/** Milliseconds on a clock that nobody can set. */
export const steadyTime = (): number => process.uptime() * 1000;

/**
 * From now on the first SIGINT or SIGTERM only makes the returned descriptor readable. The second
 * one interrupts the program as usual.
 */
export const deferStop = (): number => checked(defer(), "wait for", "signals");

/**
 * Keeps a busy moment from costing memory for good: V8 would enlarge its space for new objects,
 * leave its other pages half empty, and load its optimizing compilers.
 */
export function keepHeapSmall(): void {
  const load = require;
  const { setFlagsFromString } = load("node:v8") as typeof V8;
  const flags = ["semi-space-growth-factor=1", "compact-on-every-full-gc", "no-opt", "no-maglev"];
  for (const flag of flags) setFlagsFromString(`--${flag}`);
}

const WORTH_RELEASING_BYTES = 1 << 20;
let sizeAfterRelease = 0;

/** Gives unused memory back to the system, which Node does only while its own event loop runs. */
export function releaseMemory(): void {
  if (process.memoryUsage.rss() < sizeAfterRelease + WORTH_RELEASING_BYTES) return;
  // Buffers are freed in the background after one collection, and the next one waits for that.
  collectGarbage();
  collectGarbage();
  trim(0);
  sizeAfterRelease = process.memoryUsage.rss();
}
