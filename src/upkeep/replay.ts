/** Writes a repository's revisions into another, under the same numbers, and leaves parts out. */
import { FsvsError, present } from "../model/errors.ts";
import { ProgressCounter, type Report } from "../model/events.ts";
import { ancestorsOf, isWithin, join, ROOT, type Path } from "../model/path.ts";
import { changesBetween, type Properties } from "../model/properties.ts";
import type { FsRepository } from "../svn/local/fs-repository.ts";
import type { CopyOrigin, FsTree, NodeKind, PathChange } from "../svn/local/fs-tree.ts";
import { throwIfInterrupted } from "../sys/process/signals.ts";

/** How the new history differs from the old. */
export interface Revising {
  /** Returns the paths to leave out of the revision, each with its subtree. */
  omitted(revision: number): ReadonlySet<Path>;
  /**
   * Returns a path that was omitted before this revision, and so has to be written in full in it.
   */
  returning?(revision: number): Path | undefined;
  /** Whether the source lacks something that its copy needs. The copy is then written in full. */
  isIncomplete?(origin: CopyOrigin): boolean;
  revisionProperties?(revision: number, old: Properties): Properties;
}

const isCovered = (path: Path, tops: ReadonlySet<Path>): boolean =>
  tops.size > 0 && (tops.has(path) || ancestorsOf(path).some((above) => tops.has(above)));

class RevisionWriter {
  private readonly from: FsTree;
  private readonly to: FsTree;
  private readonly omitted: ReadonlySet<Path>;

  constructor(from: FsTree, to: FsTree, omitted: ReadonlySet<Path>) {
    this.from = from;
    this.to = to;
    this.omitted = omitted;
  }

  private create(path: Path): NodeKind {
    const kind = present(this.from.kindOf(path), "added node");
    if (path !== ROOT) this.to.create(path, kind);
    return kind;
  }

  removeIfPresent(path: Path): void {
    if (this.to.kindOf(path)) this.to.remove(path);
  }

  writeWhole(path: Path): void {
    throwIfInterrupted();
    if (this.omitted.has(path)) return;
    const kind = this.create(path);
    this.to.setProperties(path, this.from.propertiesOf(path));
    if (kind === "file") this.to.takeText(path, this.from);
    else for (const name of this.from.namesIn(path)) this.writeWhole(join(path, name));
  }

  copy(path: Path, source: FsTree, sourcePath: Path): void {
    this.to.copy(path, source, sourcePath);
    for (const top of this.omitted) if (isWithin(top, path)) this.removeIfPresent(top);
  }

  change({ path, added, propertiesChanged, textChanged }: PathChange, isCopy: boolean): void {
    if (added && !isCopy) this.create(path);
    if (propertiesChanged) this.to.setProperties(path, this.from.propertiesOf(path));
    if (textChanged) this.to.takeText(path, this.from);
  }
}

function firstDifference(
  old: FsTree,
  fresh: FsTree,
  path: Path,
  omitted: ReadonlySet<Path>,
): Path | undefined {
  throwIfInterrupted();
  const kind = omitted.has(path) ? undefined : old.kindOf(path);
  if (kind !== fresh.kindOf(path)) return path;
  if (kind === undefined) return undefined;
  if (changesBetween(old.propertiesOf(path), fresh.propertiesOf(path)).size > 0) return path;
  if (kind === "file") return old.md5Of(path) === fresh.md5Of(path) ? undefined : path;
  for (const name of new Set([...old.namesIn(path), ...fresh.namesIn(path)])) {
    const found = firstDifference(old, fresh, join(path, name), omitted);
    if (found !== undefined) return found;
  }
  return undefined;
}

export class Replay {
  private readonly fresh: FsRepository;
  private readonly old: FsRepository;
  private readonly revising: Revising;

  constructor(fresh: FsRepository, old: FsRepository, revising: Revising) {
    this.fresh = fresh;
    this.old = old;
    this.revising = revising;
  }

  private writeRevision(revision: number, from: FsTree, to: FsTree): void {
    const omitted = this.revising.omitted(revision);
    const writer = new RevisionWriter(from, to, omitted);
    const returning = this.revising.returning?.(revision);
    const whole = new Set(returning === undefined ? [] : [returning]);
    for (const change of from.changes()) {
      throwIfInterrupted();
      const { path, removed, added } = change;
      if (isCovered(path, omitted) || isCovered(path, whole)) continue;
      if (removed) writer.removeIfPresent(path);
      const origin = added ? from.originOf(path) : undefined;
      if (origin && this.revising.isIncomplete?.(origin)) {
        writer.writeWhole(path);
        whole.add(path);
      } else if (added || !removed) {
        if (origin) this.fresh.at(origin.revision, (tree) => writer.copy(path, tree, origin.path));
        writer.change(change, origin !== undefined);
      }
    }
    if (returning === undefined) return;
    if (returning !== ROOT) writer.removeIfPresent(returning);
    writer.writeWhole(returning);
  }

  private compare(revision: number): void {
    const omitted = this.revising.omitted(revision);
    const path = this.old.at(revision, (old) =>
      this.fresh.at(revision, (fresh) => firstDifference(old, fresh, ROOT, omitted)),
    );
    if (path === undefined) return;
    throw new FsvsError(
      `the new repository differs at /${path} in revision ${revision}, so the old one stays`,
      "this is a fault in fsvs; please report it",
    );
  }

  /** Continues from the new repository's last revision, and checks that the final trees match. */
  writeUpTo(last: number, report: Report): void {
    const first = this.fresh.head() + 1;
    if (first > last) return;
    const progress = new ProgressCounter(report, last - first + 1);
    for (let revision = first; revision <= last; revision++) {
      this.old.at(revision, (from) =>
        this.fresh.commit((to) => this.writeRevision(revision, from, to)),
      );
      this.copyProperties(revision);
      progress.add(1, 0);
    }
    this.compare(last);
  }

  private copyProperties(revision: number): void {
    const old = this.old.revisionProperties(revision);
    const properties = this.revising.revisionProperties?.(revision, old) ?? old;
    this.fresh.setRevisionProperties(revision, properties);
  }

  /**
   * Call this once the old repository is frozen. It copies all revision properties again, since a
   * log message may have been corrected meanwhile.
   */
  finish(report: Report): void {
    for (let revision = this.fresh.head(); revision >= 0; revision--) this.copyProperties(revision);
    this.writeUpTo(this.old.head(), report);
    this.fresh.setUuid(this.old.uuid());
  }
}
