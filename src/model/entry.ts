import type { ChangeSet } from "./change-set.ts";
import { type FileStat, isSafelyOlder, type Kind, type Metadata, metadataOf } from "./metadata.ts";
import type { Path } from "./path.ts";
import {
  applyChanges,
  NO_PROPERTIES,
  type Properties,
  Property,
  type PropertyChanges,
  storesContent,
} from "./properties.ts";
import type { Bytes } from "./text/bytes.ts";
import type { Xattrs } from "./xattrs.ts";

export const UNKNOWN_SIZE = -1n;
export const NO_URL = 0;
/** Stands for an unknown digest, and matches no content. */
export const NO_MD5 = "0".repeat(32);
export const EMPTY_MD5 = "d41d8cd98f00b204e9800998ecf8427e";

/** Where content can be fetched. */
export interface Source {
  readonly url: number;
  readonly path: Path;
  readonly revision: number;
}

/** The values that let a scan trust an entry without reading it. */
export interface Stamp {
  readonly inode: bigint;
  readonly ctime: bigint;
  /** This is false while the file could still change without getting a new stamp. */
  readonly verified: boolean;
}

/**
 * The stored state of one path: its base, as this machine last had it, and what waits for a
 * commit. Where the machine could not restore something, such as an owner, the base holds what it
 * got instead. A commit sends only differences from the base, so the repository keeps the rest.
 */
export interface Entry {
  readonly kind: Kind;
  readonly metadata: Metadata;
  /** The size in bytes or, for a device, the device number. */
  readonly size: bigint;
  /** The digest of the content before any pipe, or of "link TARGET" for a symlink. */
  readonly md5: string;
  readonly stamp: Stamp;
  /** The URL that holds it; for an added entry, the one that it is pinned to. */
  readonly url: number;
  readonly revision: number;
  /** "copy" is the top of a copy, and "copied" lies inside one. */
  readonly origin: "repository" | "added" | "copy" | "copied";
  /** The properties as in the repository, except those that `kind` and `metadata` stand for. */
  readonly properties: Properties;

  readonly pendingProperties?: PropertyChanges | undefined;
  readonly unversioned?: boolean | undefined;
  readonly copyFrom?: Source | undefined;
  /** The names of the side files. This is set only while the entry is in conflict. */
  readonly conflict?: readonly Bytes[] | undefined;
  /** The base's extended attributes, where they are not those of the repository. */
  readonly localXattrs?: Xattrs | undefined;
  /** The entry was never created on this disk, so its absence is not a deletion. */
  readonly absent?: boolean | undefined;
  /** The times come from a list that kept no fractions of a second. */
  readonly wholeSeconds?: boolean | undefined;
  /**
   * The repository stores no time for the entry, so it takes the time of each commit
   * that changes its text.
   */
  readonly untimed?: boolean | undefined;
  /** Metadata that does not count as a local change, but that the next revision must store. */
  readonly unsent?: ChangeSet | undefined;
  /** What a directory held besides its entries when it was last read. */
  readonly unlisted?: "new" | "ignored" | undefined;
}

/** New entries by path; null removes an entry with all below it. */
export type EntryEdits = Map<Path, Entry | null>;

export const NO_STAMP: Stamp = { inode: 0n, ctime: 0n, verified: false };

/** Makes a stamp. `readAt` must be a time before the entry's content was read. */
export const stampOf = (stat: FileStat, readAt: bigint): Stamp => ({
  inode: stat.inode,
  ctime: stat.ctime,
  verified: isSafelyOlder(stat.ctime, readAt),
});

/** An entry that no repository holds yet. */
export function blankEntry(kind: Kind, stat?: FileStat): Entry {
  return {
    kind,
    metadata: stat ? metadataOf(stat) : { mode: 0, uid: 0, gid: 0, mtime: 0n },
    size: stat?.size ?? 0n,
    md5: NO_MD5,
    stamp: NO_STAMP,
    url: NO_URL,
    revision: 0,
    origin: "repository",
    properties: NO_PROPERTIES,
  };
}

/** Returns the entry without its marks, pending changes, or anything specific to this disk. */
export const baseOf = (entry: Entry): Entry => ({
  kind: entry.kind,
  metadata: entry.metadata,
  size: entry.size,
  md5: entry.md5,
  stamp: NO_STAMP,
  url: entry.url,
  revision: entry.revision,
  origin: "repository",
  properties: entry.properties,
  wholeSeconds: entry.wholeSeconds,
  untimed: entry.untimed,
});

/** The properties that the next commit would leave. */
export const currentProperties = (entry: Entry): Properties =>
  applyChanges(entry.properties, entry.pendingProperties);

/** The entry with just these changes waiting for a commit. */
export const withPending = (entry: Entry, pending: PropertyChanges): Entry => ({
  ...entry,
  pendingProperties: pending.size > 0 ? pending : undefined,
});

/** Whether no file on this disk has been recorded for the entry yet. */
export const isNeverSeen = ({ stamp }: Entry): boolean => stamp.inode === NO_STAMP.inode;

/** Whether it is a file whose content the repository does not have, and so cannot give back. */
export const lacksContent = (entry: Entry): boolean =>
  entry.kind === "file" && !storesContent(entry.properties);

export const storedXattrs = (entry: Entry): Xattrs => entry.properties.get(Property.xattrs) ?? "";

export const baseXattrs = (entry: Entry): Xattrs => entry.localXattrs ?? storedXattrs(entry);

export const isCopied = (entry: Entry): boolean =>
  entry.origin === "copy" || entry.origin === "copied";

/** Whether it stands for a command's output and not for a file. */
export const isRegistered = (entry: Entry): boolean =>
  currentProperties(entry).has(Property.command);
