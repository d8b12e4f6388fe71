/** Decides which unlisted names are new entries, and finds what lies below them. */
import { Change, type LocalChange } from "../model/change.ts";
import { EntryError, SystemError, unless } from "../model/errors.ts";
import { lazy } from "../model/lazy.ts";
import { checkDepth } from "../model/limits.ts";
import type { FileStat } from "../model/metadata.ts";
import { ancestorsOf, dotted, join, nameOf, parentOf, type Path } from "../model/path.ts";
import { isStagedName } from "../model/step.ts";
import type { Bytes } from "../model/text/bytes.ts";
import type { Tree } from "../sys/filesystem/tree.ts";
import { throwIfInterrupted } from "../sys/process/signals.ts";
import type { EntryList } from "../waa/list/entry-list.ts";
import type { Groups } from "./patterns/groups.ts";
import type { Pattern } from "./patterns/pattern.ts";
import type { SpilledChanges } from "./spilled-changes.ts";

export interface NewEntryRules {
  readonly groups: Groups;
  readonly fifos: boolean;
  /** Whether a path is outside the working copy's boundary. This overrules the patterns. */
  readonly excluded: (path: Path) => boolean;
}

/** What a directory held besides its known entries. */
export interface Listing {
  readonly newPaths: Path[];
  /** The number of further new entries, which were spilled. */
  spilled: number;
  ignores: boolean;
}

export interface NewEntrySearch {
  /** Called for every unlisted entry. If it is given, ignored directories are entered too. */
  readonly onMatch?: ((path: Path, pattern: Pattern | undefined) => void) | undefined;
  /** Takes the new entries that need not stay in memory. The scopes must not overlap. */
  readonly spill?: SpilledChanges | undefined;
}

/** A new directory that is being read. */
interface OpenDirectory {
  readonly change: LocalChange;
  readonly maySpill: boolean;
  isSpilled: boolean;
}

/** Turns a system call's failure into an error about one entry. Other errors are rethrown. */
export function failureAt(path: Path, error: unknown): EntryError {
  if (error instanceof SystemError) return new EntryError(path, error.message);
  throw error;
}

export class NewEntries {
  readonly changes: LocalChange[] = [];
  readonly listings = new Map<Path, Listing>();
  readonly failures: EntryError[] = [];
  private readonly tree: Tree;
  private readonly rules: NewEntryRules;
  private readonly search: NewEntrySearch;
  private readonly open: OpenDirectory[] = [];

  constructor(tree: Tree, rules: NewEntryRules, search: NewEntrySearch = {}) {
    this.tree = tree;
    this.rules = rules;
    this.search = search;
  }

  listingOf(directory: Path): Listing {
    const listing = this.listings.get(directory) ?? { newPaths: [], spilled: 0, ignores: false };
    this.listings.set(directory, listing);
    return listing;
  }

  private isWantedKind({ kind }: FileStat): boolean {
    return kind !== undefined && (kind !== "fifo" || this.rules.fifos);
  }

  canBeVersioned(path: Path, stat: FileStat): boolean {
    return this.isWantedKind(stat) && !isStagedName(nameOf(path)) && !this.rules.excluded(path);
  }

  /** Adds an entry that the user named, even if it is ignored, and `depth` levels below it. */
  addNamed(path: Path, stat: FileStat, depth: number): void {
    this.add(path, stat, this.groupOf(path, stat), depth);
  }

  groupOf(path: Path, stat: FileStat): Bytes | undefined {
    const parent = this.tree.directory(parentOf(path)).stat();
    return this.rules.groups.match({ path: dotted(path), stat, parent })?.group;
  }

  /** An entry in memory needs the directories above it there too. */
  private keepOpenDirectories(spill: SpilledChanges): void {
    for (const directory of this.open) {
      if (!directory.isSpilled) continue;
      const listing = this.listingOf(parentOf(directory.change.path));
      directory.isSpilled = false;
      this.changes.push(directory.change);
      listing.newPaths.push(directory.change.path);
      listing.spilled--;
      spill.count--;
    }
  }

  /** `listing` is that of the entry's directory, if that is being read. */
  private add(
    path: Path,
    stat: FileStat,
    group: Bytes | undefined,
    depth: number,
    listing?: Listing,
  ): void {
    checkDepth(path);
    const { spill } = this.search;
    const change = { path, entry: undefined, stat, changes: Change.new, group };
    const parent = this.open.at(-1);
    const isDue = parent && spill && this.changes.length >= spill.rules.after;
    const isAsked = (isDue ?? false) || stat.kind === "directory";
    const maySpill =
      isAsked && parent?.maySpill !== false && !!spill?.rules.standsAlone(path, stat);
    const isSpilled = maySpill && !!isDue;
    if (isSpilled && listing) {
      spill.add(path, stat, group);
      listing.spilled++;
    } else {
      if (spill) this.keepOpenDirectories(spill);
      this.changes.push(change);
      listing?.newPaths.push(path);
    }
    if (stat.kind !== "directory") return;
    this.open.push({ change, maySpill, isSpilled });
    this.enter(path, stat, depth);
    this.open.pop();
  }

  /** Adds an unlisted name unless it is ignored. */
  consider(path: Path, parent: FileStat, depth: number): void {
    const listing = this.listingOf(parentOf(path));
    if (isStagedName(nameOf(path))) listing.ignores = true;
    // Count an excluded path as new so that the directory is read again next time: the boundary can
    // change without the patterns changing.
    else if (this.rules.excluded(path)) listing.newPaths.push(path);
    else this.classify(path, parent, depth, listing);
  }

  /** Calls stat only if a pattern needs more than the path, or if no pattern ignores the entry. */
  private classify(path: Path, parent: FileStat, depth: number, listing: Listing): void {
    const { groups } = this.rules;
    const examine = lazy((): FileStat | EntryError | undefined => {
      try {
        return this.tree.stat(path);
      } catch (error) {
        return failureAt(path, error);
      }
    });
    const pattern = groups.match({
      path: dotted(path),
      parent,
      // If stat fails, match the entry as if it were a directory like its parent.
      get stat() {
        const found = examine();
        return found === undefined || found instanceof EntryError ? parent : found;
      },
    });
    if (groups.ignores(pattern?.group) && !this.search.onMatch) {
      listing.ignores = true;
      return;
    }
    const stat = examine();
    if (stat === undefined) return;
    if (stat instanceof EntryError) {
      if (!groups.ignores(pattern?.group)) this.failures.push(stat);
      listing.newPaths.push(path);
    } else if (this.isWantedKind(stat)) {
      this.search.onMatch?.(path, pattern);
      this.add(path, stat, pattern?.group, depth, listing);
    } else listing.ignores = true;
  }

  /** Reads a directory that the list does not have. */
  enter(path: Path, stat: FileStat, depth: number): void {
    if (depth <= 0) return;
    throwIfInterrupted();
    let rows;
    try {
      rows = unless(["ENOENT"], () => this.tree.find(path)?.list()) ?? [];
    } catch (error) {
      this.failures.push(failureAt(path, error));
      return;
    }
    this.listingOf(path);
    for (const name of rows.map((row) => row.path).sort())
      this.consider(join(path, name), stat, depth - 1);
  }
}

/** Whether a pattern keeps a path out, by matching it or an unversioned directory above it. */
export function isIgnored(
  tree: Tree,
  entries: EntryList,
  rules: NewEntryRules,
  path: Path,
): boolean {
  return [...ancestorsOf(path), path].some((at) => {
    const stat = entries.get(at) ? undefined : tree.stat(at);
    return stat && rules.groups.ignores(new NewEntries(tree, rules).groupOf(at, stat));
  });
}
