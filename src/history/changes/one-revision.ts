/** Finds the revision that `show` and `diff -c` mean, and what it changed. */
import type { Url } from "../../config/urls.ts";
import type { Source } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, inTreeOrder, type Path, ROOT, topmost } from "../../model/path.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { ownCommits } from "../../repo/own-commits.ts";
import type { Repository } from "../../repo/repository.ts";
import { preferringTag } from "../../sync/snapshot/overlaid-snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { Lineage, placeOfEvent, wasRegrouped } from "../log/lineage.ts";
import { type Revision, toRevision } from "../log/log.ts";
import type { EntryChange } from "./patches.ts";
import { RevisionChanges, type RevisionPart } from "./revision-changes.ts";

export interface RevisionQuery {
  readonly paths: readonly Path[];
  /** By default the URL that holds the first path, or else the highest that ever did. */
  readonly url: Url | undefined;
  /** By default, the latest commit that changed one of the paths. */
  readonly revision: RevisionSpec | undefined;
}

function holderOf(wc: WorkingCopy, path: Path): number {
  const urls = wc.requireUrls();
  const entry = path === ROOT ? undefined : wc.entries.get(path);
  if (entry?.origin === "repository" && wc.url(entry.url)) return entry.url;
  const everHeld = ({ id }: Url): boolean =>
    Lineage.of(wc.remotes.repository(id)).traceFromHead(path, 1).length > 0;
  return ((urls.length > 1 && urls.find(everHeld)) || urls[0]).id;
}

const noHistory = (path: Path, { url }: Repository): FsvsError =>
  new FsvsError(
    path === ROOT ? `${url} has no commit yet` : `${dotted(path)} is in no revision of ${url}`,
  );

function latestChangeOf(repository: Repository, lineage: Lineage, path: Path): number {
  const { session } = repository;
  const [latest] =
    path === ROOT
      ? ownCommits(session, session.latestRevision(), 1)
      : lineage.traceFromHead(path, 1).map(({ logged }) => logged.revision);
  if (latest === undefined) throw noHistory(path, repository);
  return latest;
}

/**
 * HEAD, a tag and a date name a state of the whole repository, which other working copies may
 * share. They stand for the last commit of this one up to there.
 */
function numberOf(wc: WorkingCopy, repository: Repository, given: RevisionSpec): number {
  const spec = typeof given === "object" && "tag" in given ? preferringTag(wc, given) : given;
  const number = repository.resolve(spec);
  if (typeof spec === "number" || (typeof spec === "object" && "back" in spec)) return number;
  return ownCommits(repository.session, number, 1)[0] ?? number;
}

/** `top` may be the name that the path had then, or the one that it has now. */
function partOf(wc: WorkingCopy, lineage: Lineage, wanted: Source): RevisionPart | undefined {
  const { url, path: top, revision } = wanted;
  const repository = wc.remotes.repository(url);
  const isThere = [revision, revision - 1].some((at) => at >= 0 && repository.stat(top, at));
  if (isThere && !wasRegrouped(wc, wanted)) {
    const logged = lineage.logEntry(revision);
    return logged && { logged, top, place: lineage.placeOf(top) };
  }
  const events = lineage.traceFromHead(top, 0);
  if (events.length === 0) throw noHistory(top, repository);
  const event = events.find(({ logged }) => logged.revision === revision);
  return event && { logged: event.logged, top, place: placeOfEvent(event) };
}

export function readOneRevision(
  wc: WorkingCopy,
  query: RevisionQuery,
): { revision: Revision; changes: EntryChange[] } {
  const tops = topmost(query.paths);
  const url = query.url?.id ?? holderOf(wc, query.paths[0] ?? ROOT);
  const repository = wc.remotes.repository(url);
  const lineage = Lineage.of(repository);
  const number =
    query.revision === undefined
      ? tops.reduce((last, top) => Math.max(last, latestChangeOf(repository, lineage, top)), 0)
      : numberOf(wc, repository, query.revision);
  const partsAt = (paths: readonly Path[]): RevisionPart[] =>
    paths.flatMap((path) => partOf(wc, lineage, { url, path, revision: number }) ?? []);
  const own = partsAt(tops);
  // The revision may be one of a working copy that was joined later.
  const joined = tops.flatMap((path) =>
    wc.remotes.past.joinedBelow({ url, path, revision: number }),
  );
  const parts = own.length > 0 ? own : partsAt(joined);
  const { logged } = parts[0] ?? partsAt([ROOT])[0] ?? {};
  if (!logged) {
    throw new FsvsError(
      `revision ${number} did not change ${repository.url}`,
      '"fsvs log --oneline" lists the revisions that did',
    );
  }
  const reader = new RevisionChanges(wc, url);
  const changes = new Map(
    parts.flatMap((part) => reader.of(part)).map((change) => [change.path, change]),
  );
  return {
    revision: toRevision(repository, lineage.base, logged),
    changes: inTreeOrder(changes.values(), ({ path }) => path),
  };
}
