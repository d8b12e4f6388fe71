/** Finds how the disk differs from the entry list. */
import type { ChangeSet } from "../model/change-set.ts";
import { ANY_CHANGE, Change, type LocalChange, marksOf } from "../model/change.ts";
import { type Entry, isNeverSeen } from "../model/entry.ts";
import { type EntryError, FsvsError } from "../model/errors.ts";
import { now } from "../model/metadata.ts";
import {
  below,
  dotted,
  inScopes,
  inTreeOrder,
  join,
  namesOf,
  parentOf,
  type Path,
  ROOT,
  type Scope,
} from "../model/path.ts";
import { systemError } from "../sys/errno.ts";
import { type Row, type ScanOptions, scanRecords } from "../sys/filesystem/threads/scanner.ts";
import type { Tree } from "../sys/filesystem/tree.ts";
import type { EntryList } from "../waa/list/entry-list.ts";
import { entryAt } from "../waa/list/table.ts";
import { compareRow } from "./compare.ts";
import { assignLinkTokens, linkTokenOf, mayBeLinked } from "./hardlinks.ts";
import {
  failureAt,
  type Listing,
  NewEntries,
  type NewEntryRules,
  type NewEntrySearch,
} from "./new-entries.ts";

export interface ScanRules extends NewEntryRules {
  readonly xattrs: boolean;
  readonly hardlinks: boolean;
}

export interface ScanRequest extends NewEntrySearch {
  readonly scopes: readonly Scope[];
  readonly options: ScanOptions;
  /** Read the extended attributes of unchanged entries too; needs `reportAll`. */
  readonly allXattrs?: boolean;
  /** Says whether new entries, deleted entries or both make their directory count as changed. */
  readonly filter?: ChangeSet;
}

export interface ScanResult {
  /** The changes are in tree order. One with no bits set differs only in its stamp. */
  readonly changes: readonly LocalChange[];
  /** The directories that were read. */
  readonly listings: ReadonlyMap<Path, Listing>;
  /** The entries that could not be read. Their state is unknown; they don't count as deleted. */
  readonly failures: readonly EntryError[];
  /** The versioned entries that differ but lie outside the boundary, so don't count as changes. */
  readonly outside: readonly Path[];
  readonly startedAt: bigint;
}

export const notFound = (path: Path): FsvsError =>
  new FsvsError(`${dotted(path)} is not versioned and does not exist`);

class Scan {
  readonly changes = new Map<Path, LocalChange>();
  readonly outside: Path[] = [];
  readonly found: NewEntries;
  private readonly tree: Tree;
  private readonly entries: EntryList;
  private readonly rules: ScanRules;
  private readonly request: ScanRequest;

  constructor(tree: Tree, entries: EntryList, rules: ScanRules, request: ScanRequest) {
    this.tree = tree;
    this.entries = entries;
    this.rules = rules;
    this.request = request;
    this.found = new NewEntries(tree, rules, request);
  }

  scope({ path, depth }: Scope): void {
    const cursor = this.entries.cursorOf(path);
    if (!cursor) return this.unlisted(path, depth);
    const parent = this.tree.find(parentOf(path));
    if (!parent) return this.gone(this.entries.walk(path, depth));

    const scanned = scanRecords(this.entries.table, cursor, parent.fd, depth, this.request.options);
    const depthAt = (at: Path): number =>
      depth === Infinity ? depth : depth - namesOf(below(at, path)).length;
    const rows = inTreeOrder(scanned, (row) => row.path);
    for (const row of rows) {
      const at = join(parentOf(path), row.path);
      if (row.cursor) this.known(at, entryAt(this.entries.table, row.cursor), row, depthAt(at));
      else this.unknown(at, depthAt(at));
    }
  }

  private unlisted(path: Path, depth: number): void {
    const stat = this.tree.stat(path);
    if (!stat) throw notFound(path);
    if (this.found.canBeVersioned(path, stat)) this.found.addNamed(path, stat, depth);
  }

  private unknown(path: Path, depth: number): void {
    const parent = this.changes.get(parentOf(path))?.stat;
    if (parent) this.found.consider(path, parent, depth);
  }

  private gone(entries: readonly [Path, Entry][]): void {
    for (const [path, entry] of entries) {
      if (this.rules.excluded(path)) {
        this.outside.push(path);
        continue;
      }
      this.changes.set(path, {
        path,
        entry,
        stat: undefined,
        changes: marksOf(entry) | Change.deleted,
      });
    }
  }

  private known(path: Path, entry: Entry, row: Row, depth: number): void {
    // An entry that is being unversioned need not be readable, or inside the boundary.
    if (entry.unversioned && (row.errno !== 0 || this.rules.excluded(path))) {
      this.changes.set(path, { path, entry, stat: undefined, changes: marksOf(entry) });
      return;
    }
    if (this.rules.excluded(path)) {
      if (compareRow(this.tree, path, entry, row, false).changes !== 0) this.outside.push(path);
      return;
    }
    const failed = row.errno !== 0;
    if (failed)
      this.found.failures.push(failureAt(path, systemError(`read ${dotted(path)}`, row.errno)));
    const withXattrs = this.rules.xattrs && (!row.sameStamp || this.request.allXattrs === true);
    const change = compareRow(this.tree, path, entry, row, withXattrs);
    this.changes.set(path, change);
    if (row.listed && !failed) this.found.listingOf(path);
    if (failed || change.stat?.kind === entry.kind) return;
    if (entry.kind === "directory") this.gone(this.entries.walk(path, depth).slice(1));
    if (change.stat?.kind === "directory") this.found.enter(path, change.stat, depth);
  }

  /** Marks the directories that gained or lost an entry. */
  markParents(): void {
    const wanted = (this.request.filter ?? ANY_CHANGE) & (Change.new | Change.deleted);
    for (const { path, changes } of [...this.changes.values()]) {
      if (path === ROOT || !(changes & wanted)) continue;
      const parent = this.changes.get(parentOf(path)) ?? this.unchanged(parentOf(path));
      if (
        !parent ||
        parent.changes & (Change.new | Change.deleted | Change.added | Change.children)
      )
        continue;
      this.changes.set(parent.path, { ...parent, changes: parent.changes | Change.children });
    }
  }

  private unchanged(path: Path): LocalChange | undefined {
    const entry = inScopes(path, this.request.scopes) ? this.entries.get(path) : undefined;
    const stat = entry && this.tree.stat(path);
    return stat && { path, entry, stat, changes: 0 };
  }

  /**
   * Marks the names that were linked to another file or split from one. A file that only gained a
   * new hard link does not count as changed.
   */
  markRelinked(): void {
    const linked = [...this.changes.values()].filter(mayBeLinked);
    const moved = linked.filter(
      ({ entry, stat }) => entry && entry.origin !== "added" && entry.stamp.inode !== stat?.inode,
    );
    if (moved.length === 0) return;
    const tokens = assignLinkTokens(
      this.tree,
      this.entries,
      linked.filter(({ entry }) => entry),
    );
    for (const change of moved) {
      // Without a recorded inode, a missing value says only that the links were never stored.
      const neverStored =
        change.entry && isNeverSeen(change.entry) && linkTokenOf(change.entry) === undefined;
      if (neverStored || tokens.get(change.path) === linkTokenOf(change.entry)) continue;
      this.changes.set(change.path, { ...change, changes: change.changes | Change.hardlink });
    }
  }
}

export function scan(
  tree: Tree,
  entries: EntryList,
  rules: ScanRules,
  request: ScanRequest,
): ScanResult {
  const startedAt = now();
  const run = new Scan(tree, entries, rules, request);
  // Scan the deepest scope last, so that its results win where scopes overlap.
  const byDepth = inTreeOrder(request.scopes, ({ path }) => path).sort((a, b) =>
    a.depth === b.depth ? 0 : a.depth - b.depth,
  );
  for (const scope of byDepth) run.scope(scope);
  for (const change of run.found.changes) run.changes.set(change.path, change);
  run.markParents();
  if (rules.hardlinks) run.markRelinked();
  const { listings, failures } = run.found;
  return {
    changes: inTreeOrder(run.changes.values(), ({ path }) => path),
    listings,
    failures,
    outside: run.outside,
    startedAt,
  };
}
