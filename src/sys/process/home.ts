import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { bind, cString, koffi, libc, readCString, readPointer, type Pointer } from "../ffi.ts";
import { userId, variable } from "./process.ts";

const getpwuid = bind<[number], Pointer | null>(libc, "void* getpwuid(uint32_t)");
const getpwnam = bind<[Buffer], Pointer | null>(libc, "void* getpwnam(void*)");

function folderOfAccount(account: Pointer | null): Bytes | undefined {
  if (account === null) return undefined;
  // In `struct passwd`, pw_dir comes after three strings and two 32-bit numbers.
  return readCString(readPointer(account, 3 * koffi().sizeof("void*") + 8)) || undefined;
}

/** Returns $HOME, or the folder from the user database if that is not set. */
export const homeFolder = (): Bytes | undefined =>
  variable("HOME") ?? folderOfAccount(getpwuid(userId()));

/** Expands a leading ~ or ~USER, which a shell does not do after "--flag=" or inside a file. */
export function expandTilde(location: Bytes): Bytes {
  const [, user, rest = ""] = /^~([^/]*)(.*)$/s.exec(location) ?? [];
  if (user === undefined) return location;
  const home = user === "" ? homeFolder() : folderOfAccount(getpwnam(cString(user)));
  if (home !== undefined) return home.replace(/\/+$/, "") + rest || "/";
  // As in a shell, it is an ordinary name if there is no such user.
  if (user !== "") return location;
  throw new FsvsError(`cannot find ${location}: HOME is not set`, "give the full path");
}
