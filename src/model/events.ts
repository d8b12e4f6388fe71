import type { ChangeSet } from "./change-set.ts";
import type { LocalChange } from "./change.ts";
import type { Entry } from "./entry.ts";
import { EntryError, type FsvsError, present } from "./errors.ts";
import type { Kind } from "./metadata.ts";
import type { Path } from "./path.ts";
import type { Bytes } from "./text/bytes.ts";

/** One line of a status listing. */
export interface EntryEvent {
  readonly type: "entry";
  readonly path: Path;
  readonly kind: Kind;
  readonly size: bigint;
  readonly changes: ChangeSet;
  readonly entry?: Entry | undefined;
  readonly group?: Bytes | undefined;
}

export interface ProgressEvent {
  readonly type: "progress";
  /** Names work that comes before or after the command's main work. */
  readonly phase?: "listing" | "reading back";
  readonly entries: number;
  /** This is Infinity while a tree is being listed. */
  readonly totalEntries: number;
  readonly bytes: number;
  /** This is undefined if the sizes are not known in advance. */
  readonly totalBytes: number | undefined;
}

/** The layers below cli/ never print. They report these events instead. */
export type Event =
  | EntryEvent
  | ProgressEvent
  | { readonly type: "committing"; readonly url: Bytes }
  | {
      readonly type: "committed";
      readonly revision: number;
      readonly date: Bytes;
      readonly author: Bytes;
    }
  | { readonly type: "updating"; readonly url: Bytes; readonly revision: number }
  | { readonly type: "reverting"; readonly revision: number }
  | { readonly type: "conflict-skipped"; readonly path: Path }
  | { readonly type: "warning"; readonly name: string; readonly message: Bytes }
  /** A message for the user that is not part of the command's result. */
  | { readonly type: "notice"; readonly message: Bytes }
  /** Part of the work could not be done. The command continues, and exits with 2 at the end. */
  | {
      readonly type: "skipped";
      readonly message: Bytes;
      readonly hint?: Bytes | undefined;
      readonly path?: Path;
    }
  | { readonly type: "debug"; readonly topic: string; readonly message: Bytes };

export type Report = (event: Event) => void;

export const skipped = (error: FsvsError): Event => ({
  type: "skipped",
  message: error.message,
  hint: error.hint,
  ...(error instanceof EntryError ? { path: error.path } : {}),
});

export const entryEvent = (path: Path, entry: Entry, changes: ChangeSet): EntryEvent => ({
  type: "entry",
  path,
  kind: entry.kind,
  size: entry.size,
  changes,
  entry,
});

export function changeEvent({ path, entry, stat, changes, group }: LocalChange): EntryEvent {
  const kind = present(stat?.kind ?? entry?.kind, "kind");
  return {
    type: "entry",
    path,
    kind,
    size: stat?.size ?? entry?.size ?? 0n,
    changes,
    entry,
    group,
  };
}

/** The progress of listing a tree of unknown size. The listing must end with `isDone`. */
export const listingProgress = (entries: number, isDone = false): ProgressEvent => ({
  type: "progress",
  phase: "listing",
  entries,
  totalEntries: isDone ? entries : Infinity,
  bytes: 0,
  totalBytes: undefined,
});

/** Counts finished work and reports it as progress. */
export class ProgressCounter {
  private entries = 0;
  private bytes = 0;
  private readonly report: Report;
  private readonly totalEntries: number;
  private readonly totalBytes: number | undefined;

  constructor(report: Report, totalEntries: number, totalBytes?: number) {
    this.report = report;
    this.totalEntries = totalEntries;
    this.totalBytes = totalBytes;
  }

  /** Ends work that turned out to be less than the total. */
  finish(): void {
    if (this.entries < this.totalEntries) this.add(this.totalEntries - this.entries, 0);
  }

  add(entries: number, bytes: number): void {
    this.entries += entries;
    this.bytes += bytes;
    const { totalEntries, totalBytes } = this;
    this.report({
      type: "progress",
      entries: this.entries,
      bytes: this.bytes,
      totalEntries,
      totalBytes,
    });
  }
}
