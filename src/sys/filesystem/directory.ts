import { constants } from "node:fs";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { SECOND, TYPE_BITS, wholeUnits, type FileStat, type Kind } from "../../model/metadata.ts";
import { checked, systemError } from "../errno.ts";
import { bind, cString, koffi, libc, native } from "../ffi.ts";
import { OpenFile } from "./file.ts";
import { listDirectory, type Row } from "./threads/scanner.ts";
import { statAt } from "./stat.ts";

type At = [directory: number, name: Buffer];

const openat = bind<[...At, number, number], number>(libc, "int openat64(int, void*, int, int)");
const mkdirat = bind<[...At, number], number>(libc, "int mkdirat(int, void*, int)");
const mknodat = bind<[...At, number, bigint], number>(
  native,
  "int fsvs_mknodat(int, void*, uint32_t, uint64_t)",
);
const symlinkat = bind<[Buffer, ...At], number>(libc, "int symlinkat(void*, int, void*)");
const linkat = bind<[...At, ...At, number], number>(
  libc,
  "int linkat(int, void*, int, void*, int)",
);
const unlinkat = bind<[...At, number], number>(libc, "int unlinkat(int, void*, int)");
const renameat2 = bind<[...At, ...At, number], number>(
  libc,
  "int renameat2(int, void*, int, void*, int)",
);
const readlinkat = bind<[...At, Buffer, number], number>(
  libc,
  "long readlinkat(int, void*, void*, size_t)",
);
const hashEntry = bind<[...At, number, Buffer], number>(
  native,
  "int fsvs_hash_entry(int, void*, uint32_t, void*)",
);

const { O_RDONLY, O_RDWR, O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK, O_NOCTTY, O_DIRECTORY } =
  constants;
export const O_CLOEXEC = 0o2000000;
const O_PATH = 0o10000000;
const AT_FDCWD = -100;
const AT_REMOVEDIR = 0x200;
const RENAME_NOREPLACE = 1;
const EEXIST = 17;
const EINVAL = 22;

/** A `struct timespec[2]` that leaves the access time alone. */
export function modificationTime(mtime: bigint): BigInt64Array {
  const UTIME_OMIT = (1n << 30n) - 2n;
  const seconds = wholeUnits(mtime, SECOND);
  return BigInt64Array.of(0n, UTIME_OMIT, seconds, mtime - seconds * SECOND);
}

/** An open directory. No operation on a name in it follows a link. */
export class Directory extends OpenFile {
  /** Opens a directory that the user named, so links on the way are followed. */
  static open(location: Bytes, label: Bytes = location): Directory {
    const fd = openat(AT_FDCWD, cString(location), O_PATH | O_DIRECTORY | O_CLOEXEC, 0);
    return new Directory(checked(fd, "open", location), label);
  }

  labelOf(name: Bytes): Bytes {
    return name === "." ? this.label : `${this.label}/${name}`;
  }

  private open(name: Bytes, flags: number, verb: string, label = this.labelOf(name)): number {
    const fd = openat(this.fd, cString(name), flags | O_NOFOLLOW | O_CLOEXEC, 0o600);
    return checked(fd, verb, label);
  }

  enter(name: Bytes, label = this.labelOf(name)): Directory {
    return new Directory(this.open(name, O_PATH | O_DIRECTORY, "open"), label);
  }

  statOf(name: Bytes): FileStat | undefined {
    return statAt(this.fd, name, this.labelOf(name));
  }

  list(): Row[] {
    return listDirectory(this.fd, this.label);
  }

  /** Opens a file or directory for reading. It does not wait if a FIFO has taken the name. */
  openEntry(name: Bytes, kind: "file" | "directory" = "file"): OpenFile {
    const flags = O_RDONLY | O_NONBLOCK | O_NOCTTY | (kind === "directory" ? O_DIRECTORY : 0);
    const file = new OpenFile(this.open(name, flags, "read"), this.labelOf(name));
    if (file.stat().kind === kind) return file;
    file.close();
    throw new FsvsError(`cannot read ${file.label}: it is no longer a ${kind}`);
  }

  /** Opens an O_PATH handle, which works for any kind of entry but cannot read or write it. */
  pin(name: Bytes): OpenFile {
    return new OpenFile(this.open(name, O_PATH, "open"), this.labelOf(name));
  }

  /** Creates a new file that only its owner can read. */
  createFile(name: Bytes, label = this.labelOf(name)): OpenFile {
    return new OpenFile(this.open(name, O_RDWR | O_CREAT | O_EXCL, "create", label), label);
  }

  createDirectory(name: Bytes, label = this.labelOf(name)): void {
    checked(mkdirat(this.fd, cString(name), 0o700), "create", label);
  }

  createNode(name: Bytes, kind: Kind, device: bigint, label = this.labelOf(name)): void {
    checked(mknodat(this.fd, cString(name), TYPE_BITS[kind] | 0o600, device), "create", label);
  }

  createLink(name: Bytes, target: Bytes, label = this.labelOf(name)): void {
    checked(symlinkat(cString(target), this.fd, cString(name)), "create", label);
  }

  createHardLink(name: Bytes, from: Directory, existing: Bytes): void {
    const result = linkat(from.fd, cString(existing), this.fd, cString(name), 0);
    checked(result, "link", this.labelOf(name));
  }

  readLink(name: Bytes): Bytes {
    const target = Buffer.allocUnsafe(4096);
    const length = readlinkat(this.fd, cString(name), target, target.length);
    return target.toString("latin1", 0, checked(length, "read", this.labelOf(name)));
  }

  /** The MD5 of a file's content, or of "link TARGET". */
  hash(name: Bytes, kind: "file" | "link"): string {
    const digest = Buffer.allocUnsafe(16);
    const errno = hashEntry(this.fd, cString(name), TYPE_BITS[kind], digest);
    if (errno !== 0) throw systemError(`read ${this.labelOf(name)}`, errno);
    return digest.toString("hex");
  }

  /** Renames over whatever has the name `to`. */
  replace(from: Bytes, to: Bytes): void {
    const result = renameat2(this.fd, cString(from), this.fd, cString(to), 0);
    checked(result, "replace", this.labelOf(to));
  }

  /** Renames an entry, and fails with EEXIST if the new name is taken. */
  rename(from: Bytes, to: Bytes): void {
    if (renameat2(this.fd, cString(from), this.fd, cString(to), RENAME_NOREPLACE) === 0) return;
    const errno = koffi().errno();
    // NFS and some other filesystems don't support RENAME_NOREPLACE.
    if (errno === EINVAL && !this.statOf(to)) return this.replace(from, to);
    throw systemError(`create ${this.labelOf(to)}`, errno === EINVAL ? EEXIST : errno);
  }

  remove(name: Bytes, isDirectory = false): void {
    const result = unlinkat(this.fd, cString(name), isDirectory ? AT_REMOVEDIR : 0);
    checked(result, "remove", this.labelOf(name));
  }
}
