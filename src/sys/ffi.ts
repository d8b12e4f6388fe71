/** Loads C libraries through koffi, and moves strings and buffers to and from C memory. */

import type Koffi from "koffi";
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import { lazy } from "../model/lazy.ts";
import { installAdvice } from "./libraries/library-packages.ts";

export type Pointer = bigint;
export type Library = ReturnType<typeof Koffi.load>;

/** The folder that holds the bundle and the native libraries. */
export const libraryFolder = (): string => __dirname;

/** Loads koffi's addon directly, because its JavaScript wrapper would add 6 ms to every start. */
export const koffi = lazy((): typeof Koffi => {
  const addon = { exports: {} };
  try {
    process.dlopen(addon, `${libraryFolder()}/koffi.node`);
  } catch (error) {
    const remedy =
      "if this fsvs was built for another architecture or system, build it again on this machine";
    throw new FsvsError(`cannot load a library (${(error as Error).message}): ${remedy}`);
  }
  const loaded = addon.exports as typeof Koffi;
  // C code runs on koffi's stack, and both libsvn and the scanner recurse for each directory level.
  loaded.config({ ...loaded.config(), sync_stack_size: 8 << 20 });
  return loaded;
});

/**
 * Loads the first of `names` that can be loaded, since distributions number a library differently.
 * `deep` keeps it from binding to the OpenSSL and zlib that Node exports.
 */
export function library(
  names: () => readonly string[],
  options: { deep?: boolean } = {},
): () => Library {
  return lazy(() => {
    const causes: string[] = [];
    for (const name of names()) {
      try {
        return koffi().load(name, options);
      } catch (error) {
        causes.push((error as Error).message.replace(/^Failed to load shared library: /, ""));
      }
    }
    const [wanted, cause] = [names().join(" or "), causes.join("; ")];
    const remedy = installAdvice(cause) ?? installAdvice(wanted) ?? "build or install fsvs again";
    throw new FsvsError(`cannot load ${wanted} (${cause}): ${remedy}`);
  });
}

/**
 * Binds a C function. It is looked up at its first call, so start-up pays only for what is used.
 */
export function bind<A extends unknown[], R>(
  from: () => Library,
  prototype: string,
): (...args: A) => R {
  let call: ((...args: A) => R) | undefined;
  return (...args) => (call ??= from().func(prototype) as (...args: A) => R)(...args);
}

export const libc = library(() => ["libc.so.6"]);
export const native = library(() => [`${libraryFolder()}/libfsvs.so`]);

export const cString = (bytes: Bytes): Buffer => Buffer.from(`${bytes}\0`, "latin1");

const memcpy = bind<[Buffer, Pointer, number], undefined>(
  libc,
  "void memcpy(void*, void*, size_t)",
);
const strlen = bind<[Pointer], number>(libc, "size_t strlen(void*)");
export const free = bind<[Pointer | null], undefined>(libc, "void free(void*)");

/** Copies C memory into a buffer. It uses `reuse` if that is large enough. */
export function copyFrom(address: Pointer | null, length: number, reuse?: Buffer): Buffer {
  const copy =
    reuse && length <= reuse.length ? reuse.subarray(0, length) : Buffer.allocUnsafe(length);
  if (address !== null && length > 0) memcpy(copy, address, length);
  return copy;
}

const scratch = Buffer.allocUnsafeSlow(256);

export function readBytes(address: Pointer | null, length: number): Bytes {
  if (address === null || length > scratch.length)
    return copyFrom(address, length).toString("latin1");
  memcpy(scratch, address, length);
  return scratch.toString("latin1", 0, length);
}

export const readCString = (address: Pointer | null): Bytes =>
  address === null ? "" : readBytes(address, strlen(address));

export const readPointer = (address: Pointer, offset = 0): Pointer | null =>
  koffi().decode(address, offset, "void*") as Pointer | null;
