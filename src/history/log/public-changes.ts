/** Reads the changes of many revisions, with diffs only of the files that everybody may read. */
import type { Bytes } from "../../model/text/bytes.ts";
import { Change, REPLACED } from "../../model/change.ts";
import type { Entry } from "../../model/entry.ts";
import type { Kind } from "../../model/metadata.ts";
import { ancestorsOf, below, isWithin, join, ROOT, type Path } from "../../model/path.ts";
import { guardsContent, Property } from "../../model/properties.ts";
import { toEntries } from "../../repo/incoming/remote-entries.ts";
import { type LogEntry, readLog } from "../../svn/log.ts";
import { readSnapshot } from "../../sync/snapshot/snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { removeFile } from "../../sys/filesystem/files.ts";
import { compareEntries, type Difference, type Version } from "../diff/comparison.ts";
import { diffLines, type LineDiff } from "../diff/line-diff.ts";
import { toRevision } from "./log.ts";
import { changesOf, pathsWithin } from "../diff/tracked-tree.ts";
import { writeVersionFiles } from "../diff/version-files.ts";

/** The most diffs for one revision. A first commit may hold a whole machine. */
export const MAX_DIFFS = 200;
const MAX_DIFF_LINES = 1000;

export interface PublicChange extends Difference {
  /** The diff, or the reason why it is not shown. Undefined if the content did not change. */
  readonly diff: LineDiff | "private" | "binary" | "too many" | undefined;
}

const isWorldReadable = (kind: Kind | undefined, mode: number): boolean =>
  (mode & (kind === "directory" ? 0o001 : 0o004)) !== 0;

const hasText = (version: Version | undefined): version is Version =>
  version !== undefined && version.kind !== "directory" && version.kind !== "fifo";

/**
 * Walks one URL back in time. What is private in one revision counts as private in all older ones,
 * since a mode that was tightened later protects the same secret.
 */
export class PublicChanges {
  private readonly wc: WorkingCopy;
  private readonly url: number;
  private readonly folder: Bytes;
  private readonly tree = new Map<Path, Entry>();
  private readonly privatePaths = new Set<Path>();
  private revision: number;

  /** `folder` takes temporary files, and must be private. */
  private constructor(wc: WorkingCopy, url: number, revision: number, folder: Bytes) {
    this.wc = wc;
    this.url = url;
    this.folder = folder;
    this.revision = revision;
  }

  /** Starts at the latest revision. */
  static read(wc: WorkingCopy, url: number, folder: Bytes): PublicChanges {
    const revision = wc.remotes.repository(url).session.latestRevision();
    const changes = new PublicChanges(wc, url, revision, folder);
    changes.addEntries(readSnapshot(wc, url, revision, [ROOT]).entries);
    return changes;
  }

  private addEntries(entries: ReadonlyMap<Path, Entry>): void {
    for (const [path, entry] of entries) {
      const { kind, metadata, properties } = entry;
      const guarded = guardsContent(properties) || properties.has(Property.updatePipe);
      this.tree.set(path, entry);
      // The mode of the root says who may use the working copy, and not which files are secret.
      if (path !== ROOT && (guarded || !isWorldReadable(kind, metadata.mode)))
        this.privatePaths.add(path);
    }
  }

  /** How an older revision differs from the one that we are at. */
  private readOlder(target: number): { deleted: readonly Path[]; older: ReadonlyMap<Path, Entry> } {
    const { tree, url, wc } = this;
    const repository = wc.remotes.repository(url);
    if (!repository.stat(ROOT, target)) return { deleted: [ROOT], older: new Map() };
    const changes = changesOf(repository, tree, tree.size > 0 ? this.revision : undefined, target);
    const previous = (path: Path): Entry | undefined => tree.get(path);
    const origin = { url, revision: target, rules: wc.remotes.metadataRules(), previous };
    return { deleted: changes.deleted, older: toEntries(repository, changes, origin).entries };
  }

  /**
   * Moves to an older revision, and returns the changes that lead from it to the one we were at.
   */
  private goBackTo(target: number): Difference[] {
    if (target === this.revision) return [];
    const { tree } = this;
    const { deleted, older } = this.readOlder(target);
    const gone = pathsWithin(tree, deleted, ({ kind }) => kind === "directory");
    const newer = new Map<Path, Entry>();
    for (const path of [...gone, ...older.keys()]) {
      const entry = tree.get(path);
      if (entry) newer.set(path, { ...entry, revision: this.revision });
    }
    for (const path of gone) tree.delete(path);
    this.addEntries(older);
    this.revision = target;
    return compareEntries(older, newer);
  }

  private isPrivate(path: Path): boolean {
    return [...ancestorsOf(path), path].some((at) => {
      if (at === ROOT) return false;
      if (this.privatePaths.has(at)) return true;
      const stat = this.wc.tree.stat(at);
      return stat !== undefined && !isWorldReadable(stat.kind, stat.mode);
    });
  }

  /** Marks the sources of private copies as private, since they held the same secret. */
  private markSourcesPrivate(logged: LogEntry): void {
    const repository = this.wc.remotes.repository(this.url);
    const { changes } = toRevision(repository, repository.session.pathFromRoot(), logged);
    for (const { path, copiedFrom } of changes) {
      if (!copiedFrom) continue;
      if (this.isPrivate(path)) this.privatePaths.add(copiedFrom.path);
      for (const inner of [...this.privatePaths])
        if (isWithin(inner, path)) this.privatePaths.add(join(copiedFrom.path, below(inner, path)));
    }
  }

  /**
   * Moves to an older revision through all those between. A file may have been private, or moved,
   * only in one that the page leaves out.
   */
  private skipTo(target: number): void {
    const between: LogEntry[] = [];
    if (target < this.revision && this.tree.size > 0) {
      const { session } = this.wc.remotes.repository(this.url);
      const request = { path: ROOT, from: this.revision, to: target + 1, withPaths: true };
      readLog(session, request, (logged) => between.push(logged));
    }
    for (const logged of between) {
      this.goBackTo(logged.revision - 1);
      this.markSourcesPrivate(logged);
    }
    this.goBackTo(target);
  }

  /** What a revision changed at and below a path. Each call must be for an older revision. */
  of(logged: LogEntry, top: Path): PublicChange[] {
    this.skipTo(logged.revision);
    const differences = this.goBackTo(logged.revision - 1).filter(({ path }) =>
      isWithin(path, top),
    );
    this.markSourcesPrivate(logged);
    const withText = new Set(
      differences.filter(
        ({ before, after, changes }) =>
          changes & (Change.content | REPLACED) && (hasText(before) || hasText(after)),
      ),
    );
    const publicTexts = new Set([...withText].filter(({ path }) => !this.isPrivate(path)));
    const shown = new Set([...publicTexts].slice(0, MAX_DIFFS));
    const versions = [...shown].flatMap(({ path, before, after }) =>
      [before, after].filter(hasText).map((version) => [path, version] as const),
    );
    const files = writeVersionFiles(this.wc, versions, this.folder);
    const diffOf = (difference: Difference): PublicChange["diff"] => {
      if (!withText.has(difference)) return undefined;
      if (!shown.has(difference)) return publicTexts.has(difference) ? "too many" : "private";
      const [before, after] = [difference.before, difference.after].map(
        (side) => side && files.get(side),
      );
      return diffLines(before, after, MAX_DIFF_LINES) ?? "binary";
    };
    const changes = differences.map((difference) => ({ ...difference, diff: diffOf(difference) }));
    files.forEach(removeFile);
    return changes;
  }
}
