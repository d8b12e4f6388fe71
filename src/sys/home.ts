import type { Bytes } from "../model/bytes.ts";
import { bind, koffi, libc, readCString, readPointer, type Pointer } from "./ffi.ts";
import { userId, variable } from "./process.ts";

const getpwuid = bind<[number], Pointer | null>(libc, "void* getpwuid(uint32_t)");

/** $HOME, or with an empty environment the one that the user database names. */
export function homeFolder(): Bytes | undefined {
  const named = variable("HOME");
  const account = named === undefined ? getpwuid(userId()) : null;
  if (account === null) return named;
  // In `struct passwd`, three strings and two 32-bit numbers come before it.
  const folder = readPointer(account, 3 * koffi().sizeof("void*") + 8);
  return readCString(folder) || undefined;
}
