/** Follows one path back through its copies, moves and deletions. */
import { ancestorsOf, below, isWithin, join, ROOT, type Path } from "../../model/path.ts";
import type { Repository } from "../../repo/repository.ts";
import { readLog, type LogEntry } from "../../svn/log.ts";
import { encodeUrlPath } from "../../svn/url.ts";

/** A node in a revision. All paths in this file are stored names, from the repository's root. */
export interface PathAtRevision {
  readonly path: Path;
  readonly revision: number;
}

export interface PathEvent {
  readonly logged: LogEntry;
  readonly action: "added" | "changed" | "deleted" | "copied" | "moved";
  /** Undefined where the node did not exist. */
  readonly before: PathAtRevision | undefined;
  readonly after: PathAtRevision | undefined;
  /** The new path, if the deletion was part of a move. */
  readonly movedTo?: Path | undefined;
}

const wasAdded = ({ paths }: LogEntry, path: Path): boolean =>
  /[AR]/.test(paths.get(`/${path}`)?.action ?? "");

const wasRemoved = ({ paths }: LogEntry, path: Path): boolean =>
  /[DR]/.test(paths.get(`/${path}`)?.action ?? "");

export class Lineage {
  /** The URL's path from the repository's root. */
  readonly base: Path;
  private readonly repository: Repository;

  private constructor(repository: Repository, base: Path) {
    this.repository = repository;
    this.base = base;
  }

  static of(repository: Repository): Lineage {
    return new Lineage(repository, repository.session.pathFromRoot());
  }

  /** Runs a request for a path, which may lie outside the URL. `work` gets the path to ask for. */
  atPath<T>(path: Path, work: (relative: Path) => T): T {
    const { session } = this.repository;
    if (isWithin(path, this.base)) return work(below(path, this.base));
    return session.at(`${session.rootUrl()}/${encodeUrlPath(path)}`, () => work(ROOT));
  }

  private exists(path: Path, revision: number): boolean {
    const { repository } = this;
    return (
      repository.stat(repository.names.displayPath(below(path, this.base)), revision) !== undefined
    );
  }

  private log({ path, revision }: PathAtRevision, limit: number, stopOnCopy: boolean): LogEntry[] {
    const entries: LogEntry[] = [];
    const request = { from: revision, to: 0, limit, withPaths: true, stopOnCopy };
    this.atPath(path, (relative) =>
      readLog(this.repository.session, { ...request, path: relative }, (entry) => {
        if (entry.revision > 0) entries.push(entry);
      }),
    );
    return entries;
  }

  /** What a revision in the log of a path did to it. */
  private eventOf(logged: LogEntry, path: Path): PathEvent {
    const { revision, paths } = logged;
    const after = { path, revision };
    const top = [...ancestorsOf(path), path].findLast((at) => wasAdded(logged, at));
    if (top === undefined)
      return { logged, action: "changed", before: { path, revision: revision - 1 }, after };
    const source = paths.get(`/${top}`)?.copiedFrom;
    if (!source) return { logged, action: "added", before: undefined, after };
    const from = join(source.path.slice(1), below(path, top));
    const isMove = [...ancestorsOf(from), from].some((at) => wasRemoved(logged, at));
    const action = isMove ? "moved" : "copied";
    return { logged, action, before: { path: from, revision: source.revision }, after };
  }

  /** The last deletion, up to `revision`, of a path that is missing there. */
  private lastDeletion(path: Path, revision: number): PathEvent | undefined {
    if (!isWithin(path, this.base)) return undefined;
    const pathAndParents = [...ancestorsOf(path), path].filter((at) => isWithin(at, this.base));
    for (let last = revision; last > 0;) {
      const parent = pathAndParents.findLast((at) => at !== path && this.exists(at, last));
      if (parent === undefined) return undefined;
      const entries = this.log({ path: parent, revision: last }, 0, true);
      const logged = entries.find(
        (entry) =>
          pathAndParents.some((at) => wasRemoved(entry, at)) &&
          this.exists(path, entry.revision - 1),
      );
      if (logged) {
        const before = { path, revision: logged.revision - 1 };
        return {
          logged,
          action: "deleted",
          before,
          after: undefined,
          movedTo: movedTo(logged, path),
        };
      }
      // The directory itself may have been deleted and added again, so look before its addition.
      last = (entries.at(-1)?.revision ?? 0) - 1;
    }
    return undefined;
  }

  /** The events up to `start`, the latest first. Returns at most `limit`, unless that is 0. */
  trace(start: PathAtRevision, limit: number): PathEvent[] {
    const events: PathEvent[] = [];
    const remaining = (): number => (limit === 0 ? Infinity : limit - events.length);
    for (let { path, revision } = start; revision > 0 && remaining() > 0;) {
      if (!isWithin(path, this.base)) break;
      if (!this.exists(path, revision)) {
        const deletion = this.lastDeletion(path, revision);
        if (!deletion) break;
        events.push(deletion);
        revision = deletion.logged.revision - 1;
        continue;
      }
      const entries = this.log({ path, revision }, limit && remaining(), false);
      for (const logged of entries) {
        const event = this.eventOf(logged, path);
        events.push(event);
        path = event.before?.path ?? path;
      }
      const oldest = events.at(-1);
      if (entries.length === 0 || oldest?.action !== "added") break;
      revision = oldest.logged.revision - 1;
    }
    return events;
  }
}

function movedTo({ paths }: LogEntry, path: Path): Path | undefined {
  for (const [destination, { copiedFrom }] of paths) {
    const source = copiedFrom?.path.slice(1);
    if (source !== undefined && isWithin(path, source))
      return join(destination.slice(1), below(path, source));
  }
  return undefined;
}
