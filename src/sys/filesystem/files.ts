/** Reads and writes files in our own areas, by absolute path. */
import {
  constants,
  mkdirSync,
  openSync,
  readFileSync,
  readdirSync,
  realpathSync,
  renameSync,
  statSync,
  symlinkSync,
  unlinkSync,
} from "node:fs";
import { fromBuffer, toBuffer, type Bytes } from "../../model/text/bytes.ts";
import { unless } from "../../model/errors.ts";
import { nameOf, parentOf } from "../../model/path.ts";
import { chmodAt } from "./attributes.ts";
import { Directory } from "./directory.ts";
import { attempt, ENOENT, ENOTDIR, systemError } from "../errno.ts";
import { bind, cString, koffi, libc, type Pointer } from "../ffi.ts";
import { OpenFile } from "./file.ts";
import { randomHex, variable } from "../process/process.ts";

const access = bind<[Buffer, number], number>(libc, "int access(void*, int)");
const mmap = bind<[null, number, number, number, number, number], Pointer | null>(
  libc,
  "void* mmap64(void*, size_t, int, int, int, int64_t)",
);

const MISSING = ["ENOENT", "ENOTDIR"];
const PROT_READ = 1;
const madvise = bind<[Pointer, number, number], number>(libc, "int madvise(void*, size_t, int)");
const MADV_DONTNEED = 4;
/** They are read-only, and last as long as the process. */
const mappings: [address: Pointer, length: number][] = [];
const MAP_PRIVATE_POPULATED = 0x2 | 0x8000;
const MAP_FAILED = 2n ** 64n - 1n;

export const folderOf = (location: Bytes): Bytes => parentOf(location) || "/";

/** This is also false if a folder on the way cannot be searched. */
export const exists = (location: Bytes): boolean => access(cString(location), 0) === 0;

export const isWritable = (location: Bytes): boolean =>
  access(cString(location), constants.W_OK) === 0;

export const isExecutable = (location: Bytes): boolean =>
  access(cString(location), constants.X_OK) === 0;

export const isFolder = (location: Bytes): boolean => exists(`${location}/.`);

/** Checking first is faster than catching the exception for a missing file. */
function isMissing(location: Bytes): boolean {
  return !exists(location) && [ENOENT, ENOTDIR].includes(koffi().errno());
}

export const readFile = (location: Bytes): Buffer =>
  attempt("read", location, () => readFileSync(toBuffer(location)));

export const readIfPresent = (location: Bytes): Buffer | undefined =>
  isMissing(location) ? undefined : unless(MISSING, () => readFile(location));

/** Returns "" if the file is missing. */
export const textOf = (location: Bytes): Bytes =>
  fromBuffer(readIfPresent(location) ?? Buffer.alloc(0));

export const openFile = (location: Bytes, flags: string | number, mode = 0o600): OpenFile =>
  new OpenFile(
    attempt("open", location, () => openSync(toBuffer(location), flags, mode)),
    location,
  );

/** Maps a file read-only until the process ends. It may be replaced, but not rewritten in place. */
export function mapIfPresent(location: Bytes): Buffer | undefined {
  return unless(MISSING, () => openFile(location, "r"))?.use((file) => {
    const length = Number(file.stat().size);
    if (length === 0) return Buffer.alloc(0);
    const address = mmap(null, length, PROT_READ, MAP_PRIVATE_POPULATED, file.fd, 0);
    if (address === null || address === MAP_FAILED) throw systemError(`read ${location}`);
    mappings.push([address, length]);
    return Buffer.from(koffi().view(address, length));
  });
}

/** Gives back the memory of all mapped files. What is used again is read again. */
export function releaseMappedFiles(): void {
  for (const [address, length] of mappings) madvise(address, length, MADV_DONTNEED);
}

export function modifiedAt(location: Bytes): bigint | undefined {
  return unless(MISSING, () =>
    attempt("examine", location, () => statSync(toBuffer(location), { bigint: true }).mtimeNs),
  );
}

export const realPath = (location: Bytes): Bytes =>
  attempt("find", location, () => fromBuffer(realpathSync.native(toBuffer(location), "buffer")));

export const listFolder = (location: Bytes): Bytes[] =>
  unless(MISSING, () =>
    attempt("read", location, () => readdirSync(toBuffer(location), "latin1")),
  ) ?? [];

/** Creates a folder with `mode`, and missing ones above it with the usual mode. */
export function makeFolders(location: Bytes, mode = 0o755): void {
  if (isFolder(location)) return;
  makeFolders(folderOf(location));
  unless(["EEXIST"], () => attempt("create", location, () => mkdirSync(toBuffer(location), mode)));
}

export function makeLink(target: Bytes, location: Bytes): void {
  attempt("create", location, () => symlinkSync(toBuffer(target), toBuffer(location)));
}

export function renameFile(from: Bytes, to: Bytes): void {
  attempt("replace", to, () => renameSync(toBuffer(from), toBuffer(to)));
}

export function removeFile(location: Bytes): void {
  if (isMissing(location)) return;
  unless(MISSING, () => attempt("remove", location, () => unlinkSync(toBuffer(location))));
}

export function flushFolder(location: Bytes): void {
  openFile(location, "r").use((folder) => folder.flush());
}

/**
 * Replaces a file so that a crash leaves the old or the new one: write, flush, rename, flush the
 * folder. The temporary name is fixed, so a leftover is reused; writers must hold a lock.
 */
export function replaceFile(location: Bytes, parts: readonly Buffer[], mode = 0o600): void {
  const temporary = `${location}.new`;
  try {
    removeFile(temporary);
    openFile(temporary, "wx", mode).use((file) => {
      for (const part of parts) file.write(part);
      file.flush();
    });
    renameFile(temporary, location);
  } catch (error) {
    removeFile(temporary);
    throw error;
  }
  flushFolder(folderOf(location));
}

/** Removes an entry with all below it, following no link. */
export function removeTree(parent: Directory, name: Bytes): void {
  const stat = parent.statOf(name);
  if (stat?.kind === "directory") {
    if ((stat.mode & 0o700) !== 0o700) chmodAt(parent, name, 0o700);
    parent.enter(name).use((directory) => {
      for (const row of directory.list()) removeTree(directory, row.path);
    });
  }
  if (stat) parent.remove(name, stat.kind === "directory");
}

export function removeFolder(location: Bytes): void {
  if (!exists(location)) return;
  Directory.open(folderOf(location)).use((parent) => removeTree(parent, nameOf(location)));
}

/** Runs `work` with a new folder that only this user can enter, then removes it. */
export function withPrivateFolder<T>(
  work: (folder: Bytes) => T,
  location: Bytes = `${realPath(variable("TMPDIR") ?? "/tmp")}/fsvs-${randomHex(8)}`,
): T {
  attempt("create", location, () => mkdirSync(toBuffer(location), 0o700));
  try {
    return work(location);
  } finally {
    removeFolder(location);
  }
}
