/**
 * Finds the revision of a URL at a date. Subversion bisects the dates of the whole repository,
 * which goes wrong once an import has put old dates after new ones.
 */
import { MILLISECOND } from "../model/metadata.ts";
import { ROOT } from "../model/path.ts";
import { type Properties, RevisionProperty } from "../model/properties.ts";
import { type LogEntry, readLog } from "../svn/log.ts";
import type { Session } from "../svn/session.ts";
import { parseTime } from "./metadata-properties.ts";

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

/** `lastChangeAt` gives the URL's last change up to a revision, if it exists there. */
export function datedRevision(
  session: Session,
  date: Date,
  lastChangeAt: (revision: number) => number | undefined,
): number {
  const [guess, head] = [session.revisionAt(date), session.latestRevision()];
  if (!lastChangeAt(head)) return guess;
  const moment = BigInt(date.getTime()) * MILLISECOND;
  // The dates of a URL's own commits are in order, so the two beside the guess can confirm it.
  const confirms = (properties: Properties | undefined, isEarly: boolean): boolean => {
    const time = properties && timeOf(properties);
    if (!properties || time === undefined) return true;
    return !properties.has(RevisionProperty.gitCommit) && time <= moment === isEarly;
  };
  const before = lastChangeAt(guess);
  const [after] = guess < head ? changesIn(session, guess + 1, head, 1) : [];
  const earlier = before ? session.revisionProperties(before) : undefined;
  if (confirms(earlier, true) && confirms(after?.properties, false)) return guess;

  // What lies before an imported commit, and is none itself, has only made the URL or set tags.
  const all = changesIn(session, 1, head, 0);
  const lastImported = all.findLastIndex(({ properties }) => isImported(properties));
  const changes = all.flatMap(({ revision, properties }, index) => {
    const time = timeOf(properties);
    const counts = time !== undefined && (index > lastImported || isImported(properties));
    return counts ? { revision, time } : [];
  });
  const count = countMadeBy(
    changes.map(({ time }) => time),
    moment,
  );
  const [first, next] = [changes[count - 1]?.revision ?? 0, changes[count]?.revision ?? head + 1];
  return Math.min(Math.max(guess, first), next - 1);
}
