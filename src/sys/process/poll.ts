import { EINTR, systemError } from "../errno.ts";
import { bind, koffi, libc } from "../ffi.ts";
import { throwIfInterrupted } from "./signals.ts";

const poll = bind<[Int32Array, number, number], number>(
  libc,
  "int poll(void*, unsigned long, int)",
);

export const READABLE = 1;
export const WRITABLE = 4;

/** Waits until one of the descriptors is ready, or for a tenth of a second. */
export function waitFor(...wanted: readonly (readonly [fd: number, events: number])[]): void {
  throwIfInterrupted();
  const result = poll(Int32Array.from(wanted.flat()), wanted.length, 100);
  if (result < 0 && koffi().errno() !== EINTR) throw systemError("wait for input or output");
}
