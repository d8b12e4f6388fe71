/** The system calls that set an owner, a mode or a time. */
import type { Bytes } from "../../model/text/bytes.ts";
import { hasCode } from "../../model/errors.ts";
import { Directory, modificationTime } from "./directory.ts";
import { checked } from "../errno.ts";
import { bind, cString, libc } from "../ffi.ts";
import type { OpenFile } from "./file.ts";
import { xattrsAt, xattrsOf, type XattrAccess } from "./xattrs.ts";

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

/** Changes the attributes of one entry, never those of a link's target. */
export interface AttributeAccess {
  readonly xattrs: XattrAccess;
  chown(uid: number | undefined, gid: number | undefined): void;
  chmod(mode: number): void;
  touch(mtime: bigint): void;
}

function chown(file: OpenFile, label: Bytes, uid = UNCHANGED_ID, gid = UNCHANGED_ID): void {
  checked(fchownat(file.fd, cString(""), uid, gid, AT_EMPTY_PATH), "set the owner of", label);
}

/** Works through an open descriptor, so it reaches the same file even if that is renamed. */
export function attributesOf(file: OpenFile, label: Bytes): AttributeAccess {
  return {
    xattrs: xattrsOf(file, label),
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
 * Works by name, for entries that cannot be opened: links, devices, FIFOs and unreadable files.
 * `pinned` is the entry's handle from `Directory.pin`.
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
