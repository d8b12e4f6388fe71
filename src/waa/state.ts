/**
 * Encodes the state of a working copy. Its parts must change together, so one file holds them all.
 */
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import type { Path } from "../model/path.ts";
import type { SafeStep } from "../model/step.ts";
import { isValidTable } from "../sys/filesystem/threads/scanner.ts";
import { decodeJson, encodeJson, FORMAT_VERSION, pack, unpack } from "./container.ts";
import { DamagedList, decodeOrDamaged } from "./list/damaged-list.ts";
import { EntryList } from "./list/entry-list.ts";
import { RECORD_BYTES } from "./list/record.ts";
import type { UrlState } from "./url-state.ts";

/** A directory at which a filesystem was mounted. */
export interface Mount {
  /** The inode of the mounted filesystem's top directory. */
  readonly inode: bigint;
  /** The first revision that describes the mounted filesystem; 0 if all do. */
  readonly since: number;
}

interface Summary {
  /** The state of each URL, by its number. */
  readonly urls: ReadonlyMap<number, UrlState>;
  /** A digest of the ignore rules under which every directory's `unlisted` was last determined. */
  readonly patterns: string;
  /** Changes to the tree that the entries already describe, and that may not have been made yet. */
  readonly steps: readonly SafeStep[];
  readonly mounts: ReadonlyMap<Path, Mount>;
  /** The name that each owner ("u1000") and group ("g100") had when its entries were stored. */
  readonly accountNames: ReadonlyMap<string, Bytes>;
  /** The id of the last commit that the entries include. */
  readonly lastCommit: string;
}

export interface State extends Summary {
  readonly entries: EntryList;
  /** Entries that a higher URL hides, as loose entries. Most commands never decode them. */
  readonly hidden: Buffer;
}

export const emptyState = (): State => ({
  entries: EntryList.empty(),
  hidden: Buffer.alloc(0),
  urls: new Map(),
  patterns: "",
  steps: [],
  mounts: new Map(),
  accountNames: new Map(),
  lastCommit: "",
});

export function encodeState({ entries, hidden, ...summary }: State): Buffer[] {
  return pack([entries.table.records, entries.table.text, hidden, encodeJson(summary)]);
}

export function decodeState(data: Buffer, location: Bytes): State {
  const sections = unpack(data);
  if (typeof sections === "number") {
    throw new FsvsError(
      `the entry list ${location} has format ${sections}, and this fsvs reads up to ${FORMAT_VERSION}`,
      "use the newer fsvs that wrote it",
    );
  }
  const [records, text, hidden, summary] = sections ?? [];
  if (!records || !text || !hidden || !summary || records.length % RECORD_BYTES !== 0) {
    throw new DamagedList(location);
  }
  if (!isValidTable({ records, text }, records.length / RECORD_BYTES))
    throw new DamagedList(location);
  const decoded = decodeOrDamaged(location, () => decodeJson(summary) as Summary);
  // A list from an older release lacks these two fields.
  const missing = { mounts: new Map(), accountNames: new Map() };
  return { ...missing, ...decoded, entries: new EntryList({ records, text }), hidden };
}
