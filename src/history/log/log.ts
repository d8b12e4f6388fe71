/** The revisions that changed a path. */
import type { Url } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { type Changer, changersOf } from "../../model/changed-by.ts";
import { FsvsError } from "../../model/errors.ts";
import { below, dotted, isWithin, ROOT, type Path } from "../../model/path.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Repository } from "../../repo/repository.ts";
import { readLog, type LogEntry } from "../../svn/log.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { Lineage, type PathEvent, placeOfEvent, wasRegrouped } from "./lineage.ts";
import { changedByOf, type LogFilter, passes } from "./log-filter.ts";

export interface PathChange {
  /**
   * The local name, relative to the URL. A path outside the URL starts with a slash, and is
   * relative to the repository's root.
   */
  readonly path: Bytes;
  /** "A", "D", "M" or "R". */
  readonly action: string;
  readonly copiedFrom: { readonly path: Bytes; readonly revision: number } | undefined;
  /** Empty unless `fsvs watch` made the revision. */
  readonly changers: readonly Changer[];
}

export interface Revision {
  readonly number: number;
  readonly author: Bytes | undefined;
  readonly date: Bytes | undefined;
  readonly message: Bytes;
  readonly host: Bytes | undefined;
  readonly sudoUser: Bytes | undefined;
  /** The changed paths, sorted. Empty unless the query has `withPaths`. */
  readonly changes: readonly PathChange[];
}

export interface LogQuery {
  readonly path: Path;
  /** By default, the URL that holds the path. */
  readonly url?: Url | undefined;
  /** Empty for all revisions, one revision for the last change up to it, or the ends of a range. */
  readonly range: readonly RevisionSpec[];
  /** The most revisions to read; 0 is no limit. */
  readonly limit: number;
  readonly withPaths: boolean;
  readonly stopOnCopy: boolean;
  /** The limit counts the revisions that pass this. */
  readonly filter?: LogFilter | undefined;
}

export function toRevision(
  repository: Repository,
  base: Path,
  { revision, properties, paths }: LogEntry,
): Revision {
  const local = (fromRoot: Bytes): Bytes =>
    repository.names.displayPath(
      isWithin(fromRoot.slice(1), base) ? below(fromRoot.slice(1), base) : fromRoot,
    );
  const record = changedByOf({ properties });
  const changes = Array.from(paths, ([path, { action, copiedFrom }]) => ({
    path: local(path),
    action,
    copiedFrom: copiedFrom && { ...copiedFrom, path: local(copiedFrom.path) },
    changers: record.size > 0 ? changersOf(record, path) : [],
  }));
  return {
    number: revision,
    author: properties.get(RevisionProperty.author),
    date: properties.get(RevisionProperty.date),
    message: properties.get(RevisionProperty.log) ?? "",
    host: properties.get(RevisionProperty.host),
    sudoUser: properties.get(RevisionProperty.sudoUser),
    changes: changes.sort((a, b) => (a.path < b.path ? -1 : 1)),
  };
}

/** Where the log of a path is, and between which revisions it is wanted. */
interface Span {
  readonly url: number;
  readonly repository: Repository;
  readonly path: Path;
  readonly from: number;
  readonly to: number;
  /** Set if the server has no log of the path, which is gone or elsewhere when the span ends. */
  readonly events?: readonly PathEvent[];
}

function spanIn(wc: WorkingCopy, url: number, path: Path, { range }: LogQuery): Span {
  const repository = wc.remotes.repository(url);
  const [from = repository.resolve("HEAD"), to = 0] = range.map((spec) => repository.resolve(spec));
  return { url, repository, path, from, to };
}

/** Follows the path back from `start`, also where it is deleted. */
function traced(span: Span, start = Math.max(span.from, span.to)): Span | undefined {
  const { repository, path, from, to } = span;
  const lineage = Lineage.of(repository);
  const events = lineage
    .trace({ path: lineage.placeOf(path), revision: start }, 0)
    .filter(
      ({ logged: { revision } }) =>
        revision >= Math.min(from, to) && revision <= Math.max(from, to),
    );
  return events.length > 0 ? { ...span, events } : undefined;
}

function findSpan(wc: WorkingCopy, query: LogQuery): Span {
  const entry = wc.entries.get(query.path);
  const source =
    query.path === ROOT || query.url ? undefined : entry && wc.sourceOf(query.path, entry);
  const only = query.url?.id ?? source?.url;
  const [highest, ...lower] = wc.requireUrls();
  const span = spanIn(wc, only ?? highest.id, source?.path ?? query.path, query);
  const { repository, path, from, to } = span;

  // The server looks the path up in the younger revision. If it is gone there, start at its base.
  const [older, younger] = [Math.min(from, to), Math.max(from, to)];
  if (wasRegrouped(wc, { url: span.url, path, revision: younger }))
    return traced(span, repository.resolve("HEAD")) ?? { ...span, events: [] };
  if (repository.stat(path, younger)) return span;
  if (source && source.revision <= younger && source.revision >= older)
    return { ...span, from: Math.min(from, source.revision), to: Math.min(to, source.revision) };
  let found = traced(span);
  // Revisions that were given belong to the highest URL, and may mean nothing to the others.
  for (const { id } of only === undefined && query.range.length === 0 ? lower : [])
    found ??= traced(spanIn(wc, id, path, query));
  if (found) return found;
  throw new FsvsError(`${dotted(path)} does not exist in revision ${younger} of ${repository.url}`);
}

const limitOf = ({ range, limit }: LogQuery): number => (range.length === 1 ? 1 : limit);

/** Before a copy, the path went by another name, so none of the changes lies within it. */
function narrowed(revision: Revision, path: Path): Revision {
  const within = revision.changes.filter((change) => isWithin(change.path, path));
  return within.length > 0 ? { ...revision, changes: within } : revision;
}

/** The changed paths can be most of a log, so they are read only as far back as they are needed. */
function eventsOf({ repository, path, from, to }: Span, query: LogQuery): PathEvent[] {
  const { filter, stopOnCopy } = query;
  const limit = limitOf(query);
  const stored = repository.names.storePath(path);
  const request = { path: stored, from, to, limit: filter ? 0 : limit, stopOnCopy };
  const candidates: number[] = [];
  readLog(repository.session, request, (logged) => {
    if (logged.revision > 0 && (!filter || passes(filter, logged)))
      candidates.push(logged.revision);
  });
  // Whether a person changed this very path shows only in the changed paths.
  const wanted = limit === 0 || filter?.people.length ? candidates : candidates.slice(0, limit);
  const oldest = from < to ? wanted[0] : wanted.at(-1);
  if (oldest === undefined) return [];
  const lineage = Lineage.of(repository);
  const start = { path: lineage.placeOf(path), revision: Math.max(from, to) };
  const numbers = new Set(wanted);
  return lineage.follow(start, { to: oldest }).filter(({ logged }) => numbers.has(logged.revision));
}

export interface Selection {
  readonly url: number;
  /** The path that was followed. For a copy that is not committed yet, that is its source. */
  readonly path: Path;
  readonly revisions: readonly { readonly revision: Revision; readonly event: PathEvent }[];
}

function selectIn(span: Span, query: LogQuery): Selection {
  const { url, repository, path, from, to } = span;
  const { filter, stopOnCopy } = query;
  const all = span.events ?? eventsOf(span, query);
  const copy = stopOnCopy ? all.findIndex(({ action }) => /copied|moved/.test(action)) : -1;
  const events = all
    .slice(0, copy < 0 ? undefined : copy + 1)
    .filter((event) => !filter || passes(filter, event.logged, placeOfEvent(event)));
  if (from < to) events.reverse();
  const base = repository.session.pathFromRoot();
  const revisions = events.slice(0, limitOf(query) || undefined).map((event) => ({
    revision: narrowed(toRevision(repository, base, event.logged), path),
    event,
  }));
  return { url, path, revisions };
}

/** The same revisions as `readRevisions` gives, each with what it did to the path. */
export const selectRevisions = (wc: WorkingCopy, query: LogQuery): Selection =>
  selectIn(findSpan(wc, query), query);

/** `receive` must not talk to the same repository. */
export function readRevisions(
  wc: WorkingCopy,
  query: LogQuery,
  receive: (revision: Revision) => void,
): void {
  const span = findSpan(wc, query);
  if (span.events ?? query.filter)
    return selectIn(span, query).revisions.forEach(({ revision }) => receive(revision));
  const { repository, path, from, to } = span;
  const { withPaths, stopOnCopy } = query;
  const base = repository.session.pathFromRoot();
  const stored = repository.names.storePath(path);
  const request = { path: stored, from, to, limit: limitOf(query), withPaths, stopOnCopy };
  readLog(repository.session, request, (logged) => {
    if (logged.revision > 0) receive(narrowed(toRevision(repository, base, logged), path));
  });
}
