/** Loads libsvn, and wraps calls into it and callbacks from it. */
import { encodeUtf8, type Bytes } from "../model/text/bytes.ts";
import { FsvsError, present } from "../model/errors.ts";
import { lazy } from "../model/lazy.ts";
import { useUtf8Locale } from "../sys/libraries/charset.ts";
import { bind, koffi, library, native, readCString, type Pointer } from "../sys/ffi.ts";
import { setPatience, throwIfInterrupted } from "../sys/process/signals.ts";
import { explain } from "./refusals.ts";
import { readStruct, writeStruct } from "./structs.ts";

/** An `svn_error_t *`. */
export type Status = Pointer | null;
export type Out<T = Pointer> = [T | null];

export const SvnCode = {
  cannotConnect: 170013,
  notFound: 160013,
  notDirectory: 160016,
  alreadyExists: 160020,
  conflict: 160024,
  outOfDate: 160028,
  disabledFeature: 165006,
  unsupported: 200007,
  notImplemented: 170003,
  raOutOfDate: 170004,
  davAlreadyExists: 175005,
  davNotFound: 175007,
  checksumMismatch: 200014,
  cancelled: 200015,
  connectionClosed: 210002,
} as const;

export class SvnError extends FsvsError {
  /** The error codes of the whole chain of causes. */
  readonly codes: readonly number[];

  constructor(message: Bytes, codes: readonly number[], hint?: Bytes) {
    super(message, hint);
    this.codes = codes;
  }
}

export const hasSvnCode = (error: unknown, ...codes: number[]): error is SvnError =>
  error instanceof SvnError && codes.some((code) => error.codes.includes(code));

/**
 * libsvn_ra depends on the other libraries, so their symbols are found through it. Its soname ends
 * in 1 on Debian and Ubuntu, and in 0 everywhere else.
 */
const loaded = library(() => ["libsvn_ra-1.so.1", "libsvn_ra-1.so.0"], { deep: true });

/**
 * libsvn's default cache of 16 MB cannot hold a directory of 100,000 entries, which is then read
 * again for each entry.
 */
const CACHE_BYTES = 64 << 20;

const callbacks: (() => Pointer)[] = [];

const svn = lazy(() => {
  useUtf8Locale();
  const lib = loaded();
  const invoke = (prototype: string, ...args: unknown[]): unknown => lib.func(prototype)(...args);
  invoke("int apr_initialize()");
  invoke("void* svn_dso_initialize2()");
  // Without this, a failed assertion inside libsvn aborts the process.
  invoke(
    "void* svn_error_set_malfunction_handler(void*)",
    symbol("svn_error_raise_on_malfunction"),
  );

  const cache = Buffer.alloc(64);
  const address = koffi().address(cache);
  writeStruct("svn_cache_config_t", address, {
    cache_size: CACHE_BYTES,
    file_handle_count: 16,
    single_threaded: 0,
  });
  invoke("void svn_cache_config_set(void*)", cache);
  const pool = invoke("void* svn_pool_create_ex(void*, void*)", null, null);
  invoke("void* svn_ra_initialize(void*)", pool);
  // Register all callbacks now: one registered from inside another would run on the wrong stack.
  for (const register of callbacks) register();
  return lib;
});

export const symbol = (name: string): Pointer => loaded().symbol(name) as Pointer;

/** Binds a function of libsvn or APR. */
export const plain = <A extends unknown[], R>(prototype: string): ((...args: A) => R) =>
  bind<A, R>(svn, prototype);

const createError = plain<[number, null, string], Pointer>(
  "void* svn_error_create(int, void*, const char*)",
);
export const clearError = plain<[Status], undefined>("void svn_error_clear(void*)");
const purgeTracing = plain<[Pointer], Pointer>("void* svn_error_purge_tracing(void*)");
const bestMessage = plain<[Pointer, Buffer, number], Pointer>(
  "void* svn_err_best_message(void*, void*, size_t)",
);

function toError(status: Pointer): SvnError {
  const messages = new Set<Bytes>();
  const codes: number[] = [];
  const scratch = Buffer.alloc(512);
  for (let link: Status = purgeTracing(status); link !== null;) {
    const { apr_err: code, child }: { apr_err: number; child: Status } = readStruct(
      "svn_error_t",
      link,
    );
    codes.push(code);
    const text = readCString(bestMessage(link, scratch, scratch.length)).replace(/[:\n]+$/, "");
    // Skip the "cannot connect" wrapper. It only repeats the URL, which the caller names anyway.
    if (code !== SvnCode.cannotConnect || child === null) messages.add(text);
    link = child;
  }
  clearError(status);
  const { message, hint } = explain(codes, [...messages].join(": "));
  return new SvnError(message, codes, hint);
}

let thrownInCallback: { error: unknown } | undefined;
let patienceSeconds = 0;

/** Sets how long the calls that `work` makes wait for a silent server; 0 is for ever. */
export function withPatience<T>(seconds: number, work: () => T): T {
  const outer = patienceSeconds;
  patienceSeconds = seconds;
  try {
    return work();
  } finally {
    patienceSeconds = outer;
  }
}

/** Makes a native call during which the watchdog times the server's silence. */
export function waitingForServer<T>(call: () => T): T {
  setPatience(patienceSeconds);
  const result = call();
  setPatience(0);
  return result;
}

/** Makes a call that returns an `svn_error_t *`, and throws what it or a callback reported. */
export function check(call: () => Status): void {
  const status = waitingForServer(call);
  const failure = status === null ? undefined : toError(status);
  const thrown = thrownInCallback;
  thrownInCallback = undefined;
  if (thrown) throw thrown.error;
  if (!failure) return;
  throwIfInterrupted();
  throw failure;
}

/** Binds a function that returns an `svn_error_t *`, given as "name(parameters)". */
export function checkedCall<A extends unknown[]>(declaration: string): (...args: A) => void {
  const call = plain<A, Status>(`void* ${declaration}`);
  return (...args) => check(() => call(...args));
}

let functionTypes = 0;

const functionType = (parameters: string): ReturnType<ReturnType<typeof koffi>["proto"]> =>
  koffi().proto(`void* function${++functionTypes}(${parameters})`);

/** Calls through a function pointer that returns an `svn_error_t *`. */
export function indirectCall<A extends unknown[]>(
  parameters: string,
): (address: Pointer | null, ...args: A) => void {
  const type = lazy(() => functionType(parameters));
  const known = new Map<Pointer | null, (...args: A) => Status>();
  return (address, ...args) => {
    const call = known.get(address) ?? (koffi().decode(address, type()) as (...args: A) => Status);
    known.set(address, call);
    check(() => call(...args));
  };
}

/**
 * A callback for libsvn, registered once. koffi would turn an exception into NULL, which libsvn
 * takes for success; this returns an error instead, and `check` throws the exception afterwards.
 */
export function callback<A extends unknown[]>(
  parameters: string,
  work: (...args: A) => void,
): () => Pointer {
  const guarded = (...args: A): Status => {
    const patience = setPatience(0);
    try {
      throwIfInterrupted();
      work(...args);
      return null;
    } catch (error) {
      thrownInCallback ??= { error };
      return createError(SvnCode.cancelled, null, "stopped by the client");
    } finally {
      setPatience(patience);
    }
  };
  const address = lazy(() => koffi().register(guarded, koffi().pointer(functionType(parameters))));
  callbacks.push(address);
  return address;
}

/**
 * Maps numbers to JavaScript values, so that a callback can find its value from a numeric baton.
 */
export class Batons<T> {
  private readonly values = new Map<number, T>();
  private last = 0;

  add(value: T): number {
    this.values.set(++this.last, value);
    return this.last;
  }

  get(baton: number): T {
    return present(this.values.get(baton), "baton");
  }

  delete(baton: number): void {
    this.values.delete(baton);
  }

  during<R>(value: T, work: (baton: number) => R): R {
    const baton = this.add(value);
    try {
      return work(baton);
    } finally {
      this.delete(baton);
    }
  }
}

/** Turns a string that koffi decoded for a callback back into bytes. libsvn guarantees UTF-8. */
export const received = encodeUtf8;

/** An svn_cancel_func_t and its baton, which notice SIGINT without entering JavaScript. */
export const cancellation = lazy((): [Pointer, Pointer] => [
  native().symbol("fsvs_cancel") as Pointer,
  symbol("svn_error_create"),
]);
