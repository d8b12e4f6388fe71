/**
 * Finds the revision of a URL at a date. Subversion bisects the dates of the whole repository,
 * which goes wrong once an import has put old dates after new ones.
 */
import { FsvsError } from "../model/errors.ts";
import { MILLISECOND } from "../model/metadata.ts";
import { dotted, join, type Path, ROOT } from "../model/path.ts";
import { type Properties, RevisionProperty } from "../model/properties.ts";
import { type LogEntry, readLog } from "../svn/log.ts";
import type { Session } from "../svn/session.ts";
import { encodeUrlPath } from "../svn/url.ts";
import { parseTime } from "./metadata-properties.ts";
import type { Repository } from "./repository.ts";

type Change = Pick<LogEntry, "revision" | "properties">;

const timeOf = (properties: Properties): bigint | undefined =>
  parseTime(properties.get(RevisionProperty.date) ?? "");

const isImported = (properties: Properties): boolean => properties.has(RevisionProperty.gitAuthor);

/**
 * Returns how many of the changes count as made by `moment`. That is the cut which leaves the
 * fewest on the wrong side, so one commit from a machine with a wrong clock misleads no search.
 * Between equal cuts, the time that is further from the moment is taken to be the wrong one.
 */
export function countMadeBy(times: readonly bigint[], moment: bigint): number {
  let [best, sum] = [
    { count: 0, votes: 0, distance: 0n },
    { count: 0, votes: 0, distance: 0n },
  ];
  for (const time of times) {
    sum = {
      count: sum.count + 1,
      votes: sum.votes + (time <= moment ? 1 : -1),
      distance: sum.distance + time - moment,
    };
    if (sum.votes > best.votes || (sum.votes === best.votes && sum.distance > best.distance))
      best = sum;
  }
  return best.count;
}

function changesIn(session: Session, from: number, to: number, limit: number): Change[] {
  const changes: Change[] = [];
  readLog(session, { path: ROOT, from, to, limit }, ({ revision, properties }) =>
    changes.push({ revision, properties }),
  );
  return changes;
}

/** The revisions from `first` up to, but not including, `next` have the state of a moment. */
interface Span {
  readonly first: number;
  readonly next: number;
  readonly hasImport: boolean;
}

/** `last` is a revision in which the session's URL exists. */
function spanAt(session: Session, moment: bigint, last: number): Span {
  // What lies before an imported commit, and is none itself, has only made the URL or set tags.
  // So has the revision with git's tags, which bears the date of the import.
  const all = changesIn(session, 1, last, 0);
  const lastImported = all.findLastIndex(({ properties }) => isImported(properties));
  const changes = all.flatMap(({ revision, properties }, index) => {
    const time = timeOf(properties);
    const setsTags = lastImported >= 0 && properties.has(RevisionProperty.gitCommit);
    const counts = isImported(properties) || (index > lastImported && !setsTags);
    return counts && time !== undefined ? { revision, time } : [];
  });
  const count = countMadeBy(
    changes.map(({ time }) => time),
    moment,
  );
  return {
    first: changes[count - 1]?.revision ?? 0,
    next: changes[count]?.revision ?? Infinity,
    hasImport: lastImported >= 0,
  };
}

/** The dates of a URL's own commits are in order, so the two beside a guess can confirm it. */
function isConfirmed(repository: Repository, moment: bigint, guess: number, head: number): boolean {
  const { session } = repository;
  const confirms = (properties: Properties | undefined, isEarly: boolean): boolean => {
    const time = properties && timeOf(properties);
    if (!properties || time === undefined) return true;
    return !properties.has(RevisionProperty.gitCommit) && time <= moment === isEarly;
  };
  const before = repository.stat(ROOT, guess)?.changedIn;
  const [after] = guess < head ? changesIn(session, guess + 1, head, 1) : [];
  const earlier = before ? session.revisionProperties(before) : undefined;
  return confirms(earlier, true) && confirms(after?.properties, false);
}

/** A directory that had the stored path `place`, from the repository's root, up to `until`. */
export interface JoinedPart {
  readonly path: Path;
  readonly until: number;
  readonly place: Path;
}

/** The last place of a part is enough, since its log goes back through the earlier ones. */
function spansOfParts(
  repository: Repository,
  moment: bigint,
  parts: readonly JoinedPart[],
): [Path, Span][] {
  const { session } = repository;
  const latest = new Map(
    parts.toSorted((a, b) => a.until - b.until).map((part) => [part.path, part]),
  );
  latest.delete(ROOT);
  return [...latest.values()].flatMap(({ path, until, place }) =>
    session.at(join(session.rootUrl(), encodeUrlPath(place)), (): [Path, Span][] =>
      repository.statStored(ROOT, until) ? [[path, spanAt(session, moment, until)]] : [],
    ),
  );
}

function noCommonRevision(spans: readonly [Path, Span][]): FsvsError {
  const choices = spans
    .filter(([, { first }]) => first > 0)
    .map(([path, { first }]) => `-r ${first} for ${path === ROOT ? "the rest" : dotted(path)}`);
  return new FsvsError(
    "no revision has the whole tree as it was at that date, since a part of it was imported by itself",
    `give ${choices.join(", ")}`,
  );
}

/** Throws if the parts that were joined had their states of that date in different revisions. */
export function datedRevision(
  repository: Repository,
  date: Date,
  parts: readonly JoinedPart[],
): number {
  const { session } = repository;
  const [guess, head] = [session.revisionAt(date), session.latestRevision()];
  if (!repository.stat(ROOT, head)?.changedIn) return guess;
  const moment = BigInt(date.getTime()) * MILLISECOND;
  const joined = spansOfParts(repository, moment, parts);
  if (joined.length === 0 && isConfirmed(repository, moment, guess, head)) return guess;

  const own: [Path, Span] = [ROOT, spanAt(session, moment, head)];
  const all = [...joined, own];
  const spans = all.some(([, { hasImport }]) => hasImport) ? all : [own];
  const first = Math.max(...spans.map(([, span]) => span.first));
  const next = Math.min(...spans.map(([, span]) => span.next));
  if (first >= next) throw noCommonRevision(spans);
  return Math.min(Math.max(guess, first), next - 1);
}
