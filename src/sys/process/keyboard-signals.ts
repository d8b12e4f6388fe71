/** Leaves Ctrl-C to a program that has taken over the terminal. */
import { bind, libc } from "../ffi.ts";

const sigaction = bind<[number, Buffer | null, Buffer | null], number>(
  libc,
  "int sigaction(int, void*, void*)",
);
const signal = bind<[number, number], undefined>(libc, "void signal(int, intptr_t)");

const SIGINT = 2;
const SIG_IGN = 1;
/** More than a `struct sigaction` takes on any architecture. It is only saved and put back. */
const ACTION_BYTES = 256;

/** Ignores SIGINT until the returned function is called. Children still get it. */
export function ignoreInterrupts(): () => void {
  const saved = Buffer.alloc(ACTION_BYTES);
  sigaction(SIGINT, null, saved);
  signal(SIGINT, SIG_IGN);
  return () => void sigaction(SIGINT, saved, null);
}
