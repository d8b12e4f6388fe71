/**
 * Remembers the guards of paths that have left the entry list, or have lost their guards in it.
 * They have their own file, so they survive a damaged list, and status never reads them.
 */
import type { Location } from "../config/location.ts";
import type { Entry } from "../model/entry.ts";
import { FsvsError } from "../model/errors.ts";
import { lazy } from "../model/lazy.ts";
import type { Path } from "../model/path.ts";
import type { Properties } from "../model/properties.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { readIfPresent, replaceFile } from "../sys/filesystem/files.ts";
import { decodeJson, encodeJson, pack, unpack } from "./container.ts";

export interface Remembered {
  /** This is empty if prop-del has released the path. */
  readonly guards: Properties;
  /** Identifies the file that had the guards, so that it is recognised under another name. */
  readonly file?: FileRecord | undefined;
}

/** Enough to recognise a file after a rename. */
export interface FileRecord {
  readonly inode: bigint;
  readonly ctime: bigint;
  readonly size: bigint;
  readonly mtime: bigint;
}

export const fileRecordOf = ({
  stamp: { inode, ctime },
  size,
  metadata: { mtime },
}: Entry): FileRecord => ({ inode, ctime, size, mtime });

export class PathMemory {
  private readonly file: Bytes;
  private isChanged = false;

  private readonly stored = lazy((): Map<Path, Remembered> => {
    const data = readIfPresent(this.file);
    if (!data) return new Map();
    const sections = unpack(data);
    if (Array.isArray(sections) && sections[0])
      return decodeJson(sections[0]) as Map<Path, Remembered>;
    throw new FsvsError(
      `${this.file} is damaged; it lists the pipes of files that are not versioned now`,
      'remove it, and run "fsvs sync-repos" to learn them from the repository',
    );
  });

  constructor(location: Location) {
    this.file = `${location.waa}/paths`;
  }

  get all(): ReadonlyMap<Path, Remembered> {
    return this.stored();
  }

  guardsOf(path: Path): Properties | undefined {
    return this.stored().get(path)?.guards;
  }

  /** Whether prop-del has taken the path's pipe away, so that nothing may give it one again. */
  isReleased(path: Path): boolean {
    return this.guardsOf(path)?.size === 0;
  }

  /**
   * Sets a path's guards, or forgets the path if they are undefined. `entry` is the one
   * that had them, if known.
   */
  setGuards(path: Path, guards: Properties | undefined, entry?: Entry): void {
    const file = entry ? fileRecordOf(entry) : this.stored().get(path)?.file;
    if (guards) this.stored().set(path, { guards, file });
    else if (!this.stored().delete(path)) return;
    this.isChanged = true;
  }

  /** Writes any changes to disk. The caller must hold the working copy's lock. */
  store(): void {
    if (this.isChanged) replaceFile(this.file, pack([encodeJson(this.stored())]));
    this.isChanged = false;
  }
}
