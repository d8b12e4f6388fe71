/** Follows one path back through its copies, moves and deletions. */
import type { Source } from "../../model/entry.ts";
import { present } from "../../model/errors.ts";
import {
  ancestorsOf,
  below,
  isWithin,
  join,
  nameOf,
  parentOf,
  ROOT,
  type Path,
} from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Repository } from "../../repo/repository.ts";
import { readLog, type LogEntry, type LogRequest } from "../../svn/log.ts";
import { encodeUrlPath } from "../../svn/url.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

/** A node in a revision. Its path is a place: stored names, from the repository's root. */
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

/** How to ask for a place, which may lie outside the URL. */
export interface Anchor {
  /** The place that `inDirectory` must enter. Undefined for the URL itself. */
  readonly directory: Path | undefined;
  /** The local name from there. */
  readonly path: Path;
}

/** Runs `work` with the repository's paths starting at an anchor's directory. */
export function inDirectory<T>(
  { session }: Repository,
  directory: Path | undefined,
  work: () => T,
): T {
  if (directory === undefined) return work();
  return session.at(join(session.rootUrl(), encodeUrlPath(directory)), work);
}

/** Whether a split or a join has moved the path since that revision. */
export const wasRegrouped = ({ remotes }: WorkingCopy, source: Source): boolean =>
  remotes.past.find(source) !== source;

/** Where the node was after the event, or before its deletion. */
export const placeOfEvent = ({ before, after }: PathEvent): Path =>
  present(after ?? before, "node of an event").path;

const wasAdded = ({ paths }: LogEntry, path: Path): boolean =>
  /[AR]/.test(paths.get(`/${path}`)?.action ?? "");

const wasRemoved = ({ paths }: LogEntry, path: Path): boolean =>
  /[DR]/.test(paths.get(`/${path}`)?.action ?? "");

/** Whether a revision removed a place, by itself or with a directory above it. */
export const isRemoved = (logged: LogEntry, path: Path): boolean =>
  [...ancestorsOf(path), path].some((at) => wasRemoved(logged, at));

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
    if (isWithin(path, this.base)) return work(below(path, this.base));
    return inDirectory(this.repository, path, () => work(ROOT));
  }

  /** The place of a local path, which starts at the URL or at an anchor's directory. */
  placeOf(path: Path, anchor?: Anchor): Path {
    return join(anchor?.directory ?? this.base, this.repository.names.storePath(path));
  }

  /** A place as it is spelled in `PathChange`. */
  spell(path: Path): Bytes {
    const { base } = this;
    return this.repository.names.displayPath(isWithin(path, base) ? below(path, base) : `/${path}`);
  }

  /** `known` is a local path that may be the place's, since a digest cannot be spelled. */
  anchorOf({ path, revision }: PathAtRevision, known?: Path): Anchor {
    if (known !== undefined && this.placeOf(known) === path)
      return { directory: undefined, path: known };
    if (isWithin(path, this.base)) return { directory: undefined, path: this.spell(path) };
    const { session, names } = this.repository;
    return this.atPath(path, (relative) => session.stat(relative, revision))?.isDirectory
      ? { directory: path, path: ROOT }
      : { directory: parentOf(path), path: names.displayPath(nameOf(path)) };
  }

  /** For a place inside the URL. */
  exists(path: Path, revision: number): boolean {
    return this.repository.statStored(below(path, this.base), revision) !== undefined;
  }

  private log(
    { path, revision }: PathAtRevision,
    limits: Partial<Pick<LogRequest, "to" | "limit" | "stopOnCopy">>,
  ): LogEntry[] {
    const entries: LogEntry[] = [];
    const request = { from: revision, to: 0, withPaths: true, ...limits };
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
    const action = isRemoved(logged, from) ? "moved" : "copied";
    return { logged, action, before: { path: from, revision: source.revision }, after };
  }

  /** The last deletion, up to `revision`, of a path that is missing there. */
  private lastDeletion(path: Path, revision: number): PathEvent | undefined {
    if (!isWithin(path, this.base)) return undefined;
    const pathAndParents = [...ancestorsOf(path), path].filter((at) => isWithin(at, this.base));
    for (let last = revision; last > 0;) {
      const parent = pathAndParents.findLast((at) => at !== path && this.exists(at, last));
      if (parent === undefined) return undefined;
      const entries = this.log({ path: parent, revision: last }, { stopOnCopy: true });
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

  /** The log of one revision, if it changed the URL. */
  logEntry(revision: number): LogEntry | undefined {
    if (!this.exists(this.base, revision)) return undefined;
    return this.log({ path: this.base, revision }, { to: revision })[0];
  }

  /** The events of the node at `start`, back through its copies but not past its addition. */
  follow(start: PathAtRevision, limits: Partial<Pick<LogRequest, "to" | "limit">>): PathEvent[] {
    let { path } = start;
    return this.log(start, limits).map((logged) => {
      const event = this.eventOf(logged, path);
      path = event.before?.path ?? path;
      return event;
    });
  }

  /** Like `trace`, for a local path. */
  traceFromHead(path: Path, limit: number): PathEvent[] {
    const revision = this.repository.session.latestRevision();
    return this.trace({ path: this.placeOf(path), revision }, limit);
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
      const followed = this.follow({ path, revision }, { limit: limit && remaining() });
      for (const event of followed) events.push(event);
      const oldest = followed.at(-1);
      if (oldest?.action !== "added") break;
      path = placeOfEvent(oldest);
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
