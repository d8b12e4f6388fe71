/** Decides which unlisted names are new entries, and finds what lies below them. */
import type { Bytes } from "../model/bytes.ts";
import { Change, type LocalChange } from "../model/change.ts";
import { hasCode } from "../model/errors.ts";
import { checkDepth } from "../model/limits.ts";
import type { FileStat } from "../model/metadata.ts";
import { dotted, join, nameOf, parentOf, type Path } from "../model/path.ts";
import { isStagedName } from "../model/step.ts";
import { systemError } from "../sys/errno.ts";
import type { Row } from "../sys/scanner.ts";
import { throwIfInterrupted } from "../sys/signals.ts";
import type { Tree } from "../sys/tree.ts";
import type { Groups } from "./groups.ts";
import type { Pattern } from "./pattern.ts";

export interface NewEntryRules {
  readonly groups: Groups;
  readonly fifos: boolean;
  /** What is never versioned, whatever the patterns say. */
  readonly excluded: (path: Path) => boolean;
}

/** What a directory held besides its known entries. */
export interface Listing {
  readonly newPaths: Path[];
  ignores: boolean;
}

export interface NewEntrySearch {
  /** Further directories to leave out, which the next scan may still want. */
  readonly skip?: ((path: Path) => boolean) | undefined;
  /** Sees every unlisted entry, and with it ignored directories are entered too. */
  readonly onMatch?: ((path: Path, pattern: Pattern | undefined) => void) | undefined;
}

export class NewEntries {
  readonly changes: LocalChange[] = [];
  readonly listings = new Map<Path, Listing>();
  readonly failures: Error[] = [];
  private readonly tree: Tree;
  private readonly rules: NewEntryRules;
  private readonly search: NewEntrySearch;

  constructor(tree: Tree, rules: NewEntryRules, search: NewEntrySearch = {}) {
    this.tree = tree;
    this.rules = rules;
    this.search = search;
  }

  listingOf(directory: Path): Listing {
    const listing = this.listings.get(directory) ?? { newPaths: [], ignores: false };
    this.listings.set(directory, listing);
    return listing;
  }

  canBeVersioned(path: Path, { kind }: FileStat): boolean {
    const wanted = kind !== undefined && (kind !== "fifo" || this.rules.fifos);
    return wanted && !isStagedName(nameOf(path)) && !this.rules.excluded(path);
  }

  /** Takes an entry that the user named, ignored or not, and `depth` levels below it. */
  addNamed(path: Path, stat: FileStat, depth: number): void {
    this.add(path, stat, this.groupOf(path, stat), depth);
  }

  groupOf(path: Path, stat: FileStat): Bytes | undefined {
    const parent = this.tree.directory(parentOf(path)).stat();
    return this.rules.groups.match({ path: dotted(path), stat, parent })?.group;
  }

  private add(path: Path, stat: FileStat, group: Bytes | undefined, depth: number): void {
    checkDepth(path);
    this.changes.push({ path, entry: undefined, stat, changes: Change.new, group });
    if (stat.kind === "directory") this.enter(path, stat, depth);
  }

  /** Takes an unlisted name unless it is ignored. */
  consider(path: Path, { stat, errno }: Row, parent: FileStat, depth: number): void {
    const listing = this.listingOf(parentOf(path));
    if (!stat || errno !== 0) {
      this.failures.push(systemError(`examine ${dotted(path)}`, errno));
      listing.newPaths.push(path);
      return;
    }
    if (!this.canBeVersioned(path, stat)) {
      listing.ignores = true;
      return;
    }
    const pattern = this.rules.groups.match({ path: dotted(path), stat, parent });
    this.search.onMatch?.(path, pattern);
    if (this.rules.groups.ignores(pattern?.group) && !this.search.onMatch) {
      listing.ignores = true;
      return;
    }
    listing.newPaths.push(path);
    if (stat.kind !== "directory" || !this.search.skip?.(path))
      this.add(path, stat, pattern?.group, depth);
  }

  /** Reads a directory that the list does not have. */
  enter(path: Path, stat: FileStat, depth: number): void {
    if (depth <= 0) return;
    throwIfInterrupted();
    let rows;
    try {
      rows = this.tree.find(path)?.list() ?? [];
    } catch (error) {
      if (!hasCode(error, "EACCES", "EPERM", "EIO")) throw error;
      this.failures.push(error);
      return;
    }
    this.listingOf(path);
    for (const row of rows) this.consider(join(path, row.path), row, stat, depth - 1);
  }
}
