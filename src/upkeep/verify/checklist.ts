/** Ticks off the entries of a working copy, with one bit for each. */
import type { Bytes } from "../../model/text/bytes.ts";
import type { Entry } from "../../model/entry.ts";
import { join, namesOf, ROOT, type Path } from "../../model/path.ts";
import type { Cursor, RecordTable } from "../../sys/filesystem/threads/scanner.ts";
import { decodeLoose } from "../../waa/list/loose-entries.ts";
import type { State } from "../../waa/state.ts";
import { childrenAt, entryAt, nameAt, ROOT_CURSOR, stepOver } from "../../waa/list/table.ts";

const keyOf = (url: number, path: Path): string => `${url} ${path}`;

export class Checklist {
  readonly size: number;
  private readonly table: RecordTable;
  private readonly ticks: Uint8Array;
  /** The entries that a higher layer hides, and that are not yet ticked off. */
  private readonly hidden: Map<string, readonly [Path, Entry]>;
  /** Caches only the directories above the last path. `EntryList.get` would cache all of them. */
  private readonly open: { record: number; children: Map<Bytes, Cursor> }[] = [];

  constructor({ entries, hidden }: State) {
    this.table = entries.table;
    this.ticks = new Uint8Array(Math.ceil(entries.size / 8));
    this.hidden = new Map(decodeLoose(hidden).map((item) => [keyOf(item[1].url, item[0]), item]));
    this.size = entries.size + this.hidden.size;
  }

  /** This is fast if the paths come in tree order. */
  private find(path: Path): Cursor | undefined {
    let at: Cursor | undefined = ROOT_CURSOR;
    for (const [depth, name] of namesOf(path).entries()) {
      if (this.open[depth]?.record !== at.record) {
        const children = new Map<Bytes, Cursor>();
        for (const child of childrenAt(this.table, at))
          children.set(nameAt(this.table, child), child);
        this.open.splice(depth, Infinity, { record: at.record, children });
      }
      at = this.open[depth]?.children.get(name);
      if (!at) return undefined;
    }
    return at;
  }

  /** How many entries the list has at and below a path. */
  sizeAt(path: Path): number {
    const at = this.find(path);
    return at ? stepOver(this.table, at).record - at.record : 0;
  }

  /** Ticks off the entry that one URL has at a path, and returns it. */
  take(url: number, path: Path): Entry | undefined {
    const at = this.find(path);
    const entry = at && entryAt(this.table, at);
    const hidden = this.hidden.get(keyOf(url, path))?.[1];
    this.hidden.delete(keyOf(url, path));
    if (!at || entry?.origin !== "repository" || entry.url !== url) return hidden;
    this.ticks[at.record >> 3] = (this.ticks[at.record >> 3] ?? 0) | (1 << (at.record & 7));
    return entry;
  }

  private *leftBelow(parent: Cursor, directory: Path): Generator<readonly [Path, Entry]> {
    for (const at of childrenAt(this.table, parent)) {
      const path = join(directory, nameAt(this.table, at));
      const isTicked = ((this.ticks[at.record >> 3] ?? 0) >> (at.record & 7)) & 1;
      const entry = isTicked ? undefined : entryAt(this.table, at);
      if (entry?.origin === "repository") yield [path, entry];
      yield* this.leftBelow(at, path);
    }
  }

  /** The entries that claim to be in a repository and were not ticked off, without the root. */
  *left(): Generator<readonly [Path, Entry]> {
    yield* this.leftBelow(ROOT_CURSOR, ROOT);
    for (const item of this.hidden.values()) if (item[0] !== ROOT) yield item;
  }
}
