/** The system calls on extended attributes. */
import type { Bytes } from "../../model/text/bytes.ts";
import { unless } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import { Directory } from "./directory.ts";
import { checked } from "../errno.ts";
import { bind, cString, libc } from "../ffi.ts";
import type { OpenFile } from "./file.ts";

/** Binds the xattr calls either for descriptors (prefix "f") or for names (prefix "l"). */
function xattrCalls<T>(prefix: string, type: string): XattrCalls<T> {
  return {
    list: bind(libc, `long ${prefix}listxattr(${type}, void*, size_t)`),
    get: bind(libc, `long ${prefix}getxattr(${type}, void*, void*, size_t)`),
    set: bind(libc, `int ${prefix}setxattr(${type}, void*, void*, size_t, int)`),
    remove: bind(libc, `int ${prefix}removexattr(${type}, void*)`),
  };
}

interface XattrCalls<T> {
  list(target: T, names: Buffer, size: number): number;
  get(target: T, name: Buffer, value: Buffer, size: number): number;
  set(target: T, name: Buffer, value: Buffer, size: number, flags: number): number;
  remove(target: T, name: Buffer): number;
}

const byDescriptor = xattrCalls<number>("f", "int");
const byName = xattrCalls<Buffer>("l", "void*");
const fchdir = bind<[number], number>(libc, "int fchdir(int)");

/** Linux allows 64 kB for a value, and for the list of names. */
const xattrBuffer = lazy(() => Buffer.allocUnsafeSlow(65536));
const startDirectory = lazy(() => unless(["EACCES", "ENOENT"], () => Directory.open(".")));

export interface XattrAccess {
  read(): Map<Bytes, Bytes>;
  set(name: Bytes, value: Bytes): void;
  remove(name: Bytes): void;
}

function xattrAccess<T>(
  calls: XattrCalls<T>,
  label: Bytes,
  reach: <R>(work: (target: T) => R) => R,
): XattrAccess {
  const fetch = (call: (buffer: Buffer) => number): Bytes => {
    const length = checked(call(xattrBuffer()), "read the extended attributes of", label);
    return xattrBuffer().toString("latin1", 0, length);
  };
  return {
    read: () =>
      reach((target) => {
        const attributes = new Map<Bytes, Bytes>();
        const names = unless(["ENOTSUP"], () => fetch((to) => calls.list(target, to, to.length)));
        for (const name of names?.split("\0").slice(0, -1) ?? []) {
          const value = unless(["ENODATA"], () =>
            fetch((to) => calls.get(target, cString(name), to, to.length)),
          );
          if (value !== undefined) attributes.set(name, value);
        }
        return attributes;
      }),
    set: (name, value) =>
      reach((target) => {
        const result = calls.set(target, cString(name), cString(value), value.length, 0);
        checked(result, `set the attribute ${name} of`, label);
      }),
    remove: (name) =>
      reach((target) => {
        checked(calls.remove(target, cString(name)), `remove the attribute ${name} of`, label);
      }),
  };
}

/** Linux has no xattr calls relative to a directory, so these change into it for a moment. */
export function xattrsAt(
  directory: Directory,
  name: Bytes,
  label = directory.labelOf(name),
): XattrAccess {
  return xattrAccess(byName, label, (work) => {
    const start = startDirectory();
    checked(fchdir(directory.fd), "enter", directory.label);
    try {
      return work(cString(name));
    } finally {
      if (start) fchdir(start.fd);
    }
  });
}

export const xattrsOf = (file: OpenFile, label: Bytes): XattrAccess =>
  xattrAccess(byDescriptor, label, (work) => work(file.fd));
