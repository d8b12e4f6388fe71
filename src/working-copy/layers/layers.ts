/** Holds the trees of all URLs as layers. The entry list has the topmost entry of each path. */
import type { Url } from "../../config/urls.ts";
import { baseOf, type Entry, type EntryEdits, isCopied } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, isWithin, type Path, ROOT, sortPaths, withinAny } from "../../model/path.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import { decodeLoose, encodeLoose, type LooseEntry } from "../../waa/list/loose-entries.ts";
import type { State } from "../../waa/state.ts";
import { overlay } from "./overlay.ts";

/** A path whose top entry is to change. */
export interface Transition {
  readonly path: Path;
  /** This is undefined for a new path, and for one that was only marked to be added. */
  readonly from: Entry | undefined;
  readonly to: Entry | undefined;
}

export interface Overlay {
  /** The transitions are in tree order. */
  readonly transitions: readonly Transition[];
  readonly hidden: Buffer;
}

export const hasOneLayer = ({
  urls,
  state,
}: {
  readonly urls: readonly Url[];
  readonly state: State;
}): boolean => urls.length === 1 && state.hidden.length === 0;

export class Layers {
  private readonly entries: EntryList;
  private readonly urls: readonly Url[];
  /**
   * For each URL, the entries that differ from the entry list: hidden, changed, or removed (null).
   */
  private readonly overrides = new Map<number, Map<Path, Entry | null>>();

  /** `urls` has the highest layer first. */
  constructor({ entries, hidden }: Pick<State, "entries" | "hidden">, urls: readonly Url[]) {
    this.entries = entries;
    this.urls = urls;
    for (const [path, entry] of decodeLoose(hidden)) this.overridesOf(entry.url).set(path, entry);
  }

  private overridesOf(url: number): Map<Path, Entry | null> {
    const layer = this.overrides.get(url) ?? new Map<Path, Entry | null>();
    this.overrides.set(url, layer);
    return layer;
  }

  /**
   * Returns 0 for the highest layer, and Infinity for a URL that the working copy does not have.
   */
  rank(url: number): number {
    const index = this.urls.findIndex(({ id }) => id === url);
    return index < 0 ? Infinity : index;
  }

  get(url: number, path: Path): Entry | undefined {
    const overrides = this.overridesOf(url).get(path);
    if (overrides !== undefined) return overrides ?? undefined;
    const visible = this.entries.get(path);
    return visible?.origin === "repository" && visible.url === url ? visible : undefined;
  }

  /** One URL's entries at and below some paths, in no order. */
  within(url: number, tops: readonly Path[]): Map<Path, Entry> {
    const isWanted = withinAny(tops);
    const listed = tops
      .flatMap((top) => this.entries.walk(top))
      .filter(([, entry]) => entry.origin === "repository" && entry.url === url);
    const found = new Map(listed);
    for (const [path, entry] of this.overridesOf(url)) {
      if (!isWanted(path)) continue;
      if (entry) found.set(path, entry);
      else found.delete(path);
    }
    return found;
  }

  set(url: number, path: Path, entry: Entry): void {
    this.overridesOf(url).set(path, entry);
  }

  remove(url: number, tops: readonly Path[]): void {
    for (const path of this.within(url, tops).keys()) this.overridesOf(url).set(path, null);
  }

  private candidates(path: Path): Entry[] {
    return this.urls.flatMap(({ id }) => this.get(id, path) ?? []);
  }

  private affectedPaths(): Path[] {
    const paths = new Set([...this.overrides.values()].flatMap((layer) => [...layer.keys()]));
    let covered: Path | undefined;
    for (const path of sortPaths(paths)) {
      if (path === ROOT || (covered !== undefined && isWithin(path, covered))) continue;
      if (
        this.entries.get(path)?.kind !== "directory" ||
        this.candidates(path)[0]?.kind === "directory"
      )
        continue;
      // When a directory stops showing, so does everything that other layers have below it.
      covered = path;
      for (const [inner] of this.entries.walk(path)) paths.add(inner);
    }
    return sortPaths(paths);
  }

  /**
   * Chooses the top entry of each path anew, and says how the entry list has to change. Throws if a
   * copy is marked where an entry arrives, unless the result is only to be listed.
   */
  overlay({ isForListing = false } = {}): Overlay {
    const transitions: Transition[] = [];
    const hidden: LooseEntry[] = [];
    for (const stack of overlay(this.affectedPaths(), (path) => this.candidates(path))) {
      const { path, top: to } = stack;
      for (const entry of stack.hidden) hidden.push([path, baseOf(entry)]);

      const listed = this.entries.get(path);
      if (listed && to && isCopied(listed) && !isForListing) {
        throw new FsvsError(
          `${dotted(path)} is marked as a copy, but the repository has it now`,
          'undo the mark with "fsvs uncopy"',
        );
      }
      const isBase =
        listed?.origin === "repository" &&
        (this.rank(listed.url) < Infinity || (to && path !== ROOT));
      const from = isBase ? listed : undefined;
      const sameEntry =
        from && to && from.url === to.url && this.overridesOf(to.url).get(path) === undefined;
      if ((from ?? to) && !sameEntry) transitions.push({ path, from, to });
    }
    return { transitions, hidden: encodeLoose(hidden) };
  }

  /**
   * Applies a commit to one URL's layer. Unlike `overlay`, it does not bring hidden entries to the
   * top: they are not on disk, and the next update fetches them.
   */
  afterCommit(
    url: number,
    deleted: readonly Path[],
    committed: readonly LooseEntry[],
  ): { edits: EntryEdits; hidden: Buffer } {
    const edits: EntryEdits = new Map();
    const hide = (path: Path, entry: Entry | undefined): void => {
      if (entry?.origin === "repository" && entry.url !== url)
        this.set(entry.url, path, baseOf(entry));
    };
    const clear = (top: Path): void => {
      for (const [path, entry] of this.entries.walk(top)) {
        hide(path, entry);
        edits.set(path, null);
      }
    };
    const isDeleted = withinAny(deleted);
    for (const path of this.overridesOf(url).keys())
      if (isDeleted(path)) this.overridesOf(url).delete(path);
    deleted.forEach(clear);
    for (const [path, entry] of committed) {
      const listed = edits.get(path) === null ? undefined : this.entries.get(path);
      if (listed?.origin === "repository" && this.rank(listed.url) < this.rank(url)) {
        this.set(url, path, baseOf(entry));
        continue;
      }
      if (listed?.kind === "directory" && entry.kind !== "directory") clear(path);
      else hide(path, listed);
      this.overridesOf(url).delete(path);
      edits.set(path, entry);
    }
    const hidden = this.urls.flatMap(({ id }) =>
      [...this.overridesOf(id)].filter((item): item is [Path, Entry] => item[1] !== null),
    );
    return { edits, hidden: encodeLoose(hidden) };
  }
}
