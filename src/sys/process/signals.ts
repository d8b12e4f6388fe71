import type { Bytes } from "../../model/text/bytes.ts";
import { Interrupted } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import { bind, cString, koffi, native, type Pointer } from "../ffi.ts";

const take = bind<[], Pointer>(native, "void* fsvs_take_signals()");
const die = bind<[number], undefined>(native, "void fsvs_die_of_signal(int)");
const watchdog = bind<[Buffer], number>(native, "int fsvs_start_watchdog(void*)");

const STOP_SIGNAL = 0;
const VERBOSITY = 1;
const PATIENCE = 2;
const HEARTBEAT = 3;

let shared: Int32Array = new Int32Array(4);

/** Call this first: until it has run, SIGUSR1 opens Node's debugger port. */
export const takeOverSignals = lazy((): void => {
  shared = new Int32Array(koffi().view(take(), 16));
});

export const stopRequested = (): boolean => Atomics.load(shared, STOP_SIGNAL) !== 0;

export function throwIfInterrupted(): void {
  if (stopRequested()) throw new Interrupted();
}

/** Ends the process with the signal that interrupted it. */
export const dieOfSignal = (): void => die(0);

/** Returns the number of SIGUSR1s received minus the number of SIGUSR2s. */
export const verbosityShift = (): number => Atomics.load(shared, VERBOSITY);

/** From now on, a server that outlasts `setPatience` makes us print `message` and exit with 2. */
export function startWatchdog(message: Bytes): void {
  takeOverSignals();
  watchdog(cString(message));
}

/** Sets how long the server may be silent, or 0 while we aren't waiting. Returns the old value. */
export function setPatience(seconds: number): number {
  Atomics.add(shared, HEARTBEAT, 1);
  return Atomics.exchange(shared, PATIENCE, seconds);
}

export function sleep(milliseconds: number): void {
  const never = new Int32Array(new SharedArrayBuffer(4));
  for (let left = milliseconds; left > 0; left -= 100) {
    throwIfInterrupted();
    Atomics.wait(never, 0, 0, Math.min(left, 100));
  }
}
