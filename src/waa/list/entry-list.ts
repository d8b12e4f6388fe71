import { blankEntry, type Entry, type EntryEdits } from "../../model/entry.ts";
import { join, nameOf, parentOf, type Path, ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Cursor, RecordTable } from "../../sys/filesystem/threads/scanner.ts";
import type { Additions } from "./additions.ts";
import { Field, type Flag, RECORD_BYTES } from "./record.ts";
import { rewriteTable } from "./rewrite.ts";
import { childrenAt, entryAt, matchingRecords, nameAt, ROOT_CURSOR, stepOver } from "./table.ts";

/**
 * The entries of a working copy, read in place from their table. A list never changes; `with`
 * makes a new one. No object exists for an entry until it is asked for.
 */
export class EntryList {
  readonly table: RecordTable;
  private readonly directories = new Map<Path, Map<Bytes, Cursor>>();

  constructor(table: RecordTable) {
    this.table = table;
  }

  /**
   * Returns a list with only a root, which is in no repository and whose metadata matches nothing.
   */
  static empty(): EntryList {
    return new EntryList(rewriteTable(undefined, new Map([[ROOT, blankEntry("directory")]])));
  }

  get size(): number {
    return this.table.records.length / RECORD_BYTES;
  }

  get root(): Entry {
    return entryAt(this.table, ROOT_CURSOR);
  }

  private index(directory: Path): ReadonlyMap<Bytes, Cursor> | undefined {
    let index = this.directories.get(directory);
    if (index) return index;
    const parent = this.cursorOf(directory);
    if (!parent) return undefined;
    index = new Map(
      Array.from(childrenAt(this.table, parent), (at) => [nameAt(this.table, at), at]),
    );
    this.directories.set(directory, index);
    return index;
  }

  cursorOf(path: Path): Cursor | undefined {
    return path === ROOT ? ROOT_CURSOR : this.index(parentOf(path))?.get(nameOf(path));
  }

  get(path: Path): Entry | undefined {
    const at = this.cursorOf(path);
    return at && entryAt(this.table, at);
  }

  childNames(path: Path): Bytes[] {
    return [...(this.index(path)?.keys() ?? [])];
  }

  /** The entry at `path` and those up to `depth` levels below it, in tree order. */
  walk(path: Path = ROOT, depth = Infinity): [Path, Entry][] {
    const found: [Path, Entry][] = [];
    const visit = (at: Cursor, here: Path, levels: number): void => {
      found.push([here, entryAt(this.table, at)]);
      if (levels === 0) return;
      for (const child of childrenAt(this.table, at)) {
        visit(child, join(here, nameAt(this.table, child)), levels - 1);
      }
    };
    const start = this.cursorOf(path);
    if (start) visit(start, path, depth);
    return found;
  }

  /** Like `walk`, but one entry at a time, and each directory after its contents. */
  *contentsFirst(path: Path, at = this.cursorOf(path)): Generator<[Path, Entry], void> {
    if (!at) return;
    for (const child of childrenAt(this.table, at))
      yield* this.contentsFirst(join(path, nameAt(this.table, child)), child);
    yield [path, entryAt(this.table, at)];
  }

  /** Builds paths only for the records that match. */
  private search(field: number, matches: (value: number) => boolean): [Path, Entry][] {
    const hits = matchingRecords(this.table, field, matches);
    const found: [Path, Entry][] = [];
    const nextHit = (): number => hits[found.length] ?? Infinity;
    const visit = (at: Cursor, path: Path): void => {
      if (nextHit() === at.record) found.push([path, entryAt(this.table, at)]);
      for (const child of childrenAt(this.table, at)) {
        if (nextHit() >= stepOver(this.table, child).record) continue;
        visit(child, join(path, nameAt(this.table, child)));
      }
    };
    if (hits.length > 0) visit(ROOT_CURSOR, ROOT);
    return found;
  }

  withFlag(flag: (typeof Flag)[keyof typeof Flag]): [Path, Entry][] {
    return this.search(Field.flags, (flags) => (flags & flag) !== 0);
  }

  withInode(inodes: ReadonlySet<bigint>): [Path, Entry][] {
    const lowBits = new Set(Array.from(inodes, (inode) => Number(inode & 0xffffn)));
    return this.search(Field.inode, (bits) => lowBits.has(bits)).filter(([, { stamp }]) =>
      inodes.has(stamp.inode),
    );
  }

  /** The inode of every entry, in ascending order. */
  sortedInodes(): BigUint64Array {
    const { records } = this.table;
    const inodeOf = (index: number): bigint =>
      records.readBigUInt64LE(index * RECORD_BYTES + Field.inode);
    return new BigUint64Array(this.size).map((_, index) => inodeOf(index)).sort();
  }

  /** Returns the entries whose URL is not among `ids`. */
  outsideUrls(ids: ReadonlySet<number>): [Path, Entry][] {
    return this.search(Field.url, (url) => !ids.has(url));
  }

  /** Every edited entry must end up below a directory. */
  with(edits: EntryEdits, additions?: Additions): EntryList {
    if (edits.size === 0 && !additions?.count) return this;
    return new EntryList(rewriteTable(this.table, edits, additions));
  }
}
