import type { Bytes } from "../model/bytes.ts";
import { hasCode, unless } from "../model/errors.ts";
import { Directory, modificationTime } from "./directory.ts";
import { checked } from "./errno.ts";
import { lazy } from "../model/lazy.ts";
import { bind, cString, libc } from "./ffi.ts";
import type { OpenFile } from "./file.ts";

/** The calls on an extended attribute that exist both for a descriptor and for a name. */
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
const fchmod = bind<[number, number], number>(libc, "int fchmod(int, int)");
const futimens = bind<[number, BigInt64Array], number>(libc, "int futimens(int, void*)");
const fchownat = bind<[number, Buffer, number, number, number], number>(
  libc,
  "int fchownat(int, void*, uint32_t, uint32_t, int)",
);
const fchmodat = bind<[number, Buffer, number, number], number>(
  libc,
  "int fchmodat(int, void*, int, int)",
);
const utimensat = bind<[number, Buffer, BigInt64Array, number], number>(
  libc,
  "int utimensat(int, void*, void*, int)",
);

const AT_SYMLINK_NOFOLLOW = 0x100;
const AT_EMPTY_PATH = 0x1000;
const UNCHANGED_ID = 0xffffffff;

/** Linux allows 64 kB for a value, and for the list of names. */
const xattrBuffer = lazy(() => Buffer.allocUnsafeSlow(65536));
const startDirectory = lazy(() => unless(["EACCES", "ENOENT"], () => Directory.open(".")));

/** Access to an entry's extended attributes. */
export interface XattrAccess {
  read(): Map<Bytes, Bytes>;
  set(name: Bytes, value: Bytes): void;
  remove(name: Bytes): void;
}

/** Changes the attributes of one entry, never those of a link's target. */
export interface AttributeAccess {
  readonly xattrs: XattrAccess;
  chown(uid: number | undefined, gid: number | undefined): void;
  chmod(mode: number): void;
  touch(mtime: bigint): void;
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

/** Linux has no xattr call relative to a directory, so these step into it for a moment. */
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

function chown(file: OpenFile, label: Bytes, uid = UNCHANGED_ID, gid = UNCHANGED_ID): void {
  checked(fchownat(file.fd, cString(""), uid, gid, AT_EMPTY_PATH), "set the owner of", label);
}

/** For an open file or directory. Whatever happens to its name, the calls reach this one. */
export function attributesOf(file: OpenFile, label: Bytes): AttributeAccess {
  return {
    xattrs: xattrAccess(byDescriptor, label, (work) => work(file.fd)),
    chown: (uid, gid) => chown(file, label, uid, gid),
    chmod: (mode) => void checked(fchmod(file.fd, mode), "set the mode of", label),
    touch: (mtime) =>
      void checked(futimens(file.fd, modificationTime(mtime)), "set the time of", label),
  };
}

export function chmodAt(
  directory: Directory,
  name: Bytes,
  mode: number,
  label = directory.labelOf(name),
): void {
  const call = (flags: number): void =>
    void checked(fchmodat(directory.fd, cString(name), mode, flags), "set the mode of", label);
  try {
    call(AT_SYMLINK_NOFOLLOW);
  } catch (error) {
    // glibc needs /proc to honour the flag, and a rescue chroot may have none.
    if (!hasCode(error, "ENOTSUP") || directory.statOf(name)?.kind === "link") throw error;
    call(0);
  }
}

/**
 * For what cannot be opened: links, devices, FIFOs and unreadable files. `pinned` is its handle.
 */
export function attributesAt(
  directory: Directory,
  name: Bytes,
  pinned: OpenFile,
  label: Bytes,
): AttributeAccess {
  return {
    xattrs: xattrsAt(directory, name, label),
    chown: (uid, gid) => chown(pinned, label, uid, gid),
    chmod: (mode) => chmodAt(directory, name, mode, label),
    touch: (mtime) => {
      const times = modificationTime(mtime);
      const result = utimensat(directory.fd, cString(name), times, AT_SYMLINK_NOFOLLOW);
      checked(result, "set the time of", label);
    },
  };
}
