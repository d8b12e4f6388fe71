/** Counts the commits of one URL, in a repository that other working copies may share. */
import { ancestorsOf, below, isWithin, join, type Path, ROOT } from "../model/path.ts";
import {
  changesBetween,
  NO_PROPERTIES,
  type Properties,
  Property,
  RevisionProperty,
  TAG_PREFIX,
} from "../model/properties.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { type LogEntry, readLog } from "../svn/log.ts";
import { isBookkeeping } from "../svn/receive/incoming-nodes.ts";
import type { Session } from "../svn/session.ts";
import { encodeUrlPath } from "../svn/url.ts";

/** A rollback would not undo a change to these. */
const SETTINGS: readonly Bytes[] = [Property.mtime, Property.inner, Property.encrypt];

/** Whether the properties of a URL's directory differ in more than time, tags and settings. */
export const differInSubstance = (before: Properties, after: Properties): boolean =>
  [...changesBetween(before, after).keys()].some(
    (name) => !SETTINGS.includes(name) && !name.startsWith(TAG_PREFIX) && !isBookkeeping(name),
  );

/** A split or a join moves entries between URLs, and changes none of them. */
export const isRegrouping = ({ properties }: LogEntry): boolean =>
  properties.has(RevisionProperty.split) || properties.has(RevisionProperty.join);

/** Where a revision copied `place` from, by itself or with a directory above it. */
function sourceOf({ paths }: LogEntry, place: Path): Path | undefined {
  const top = [...ancestorsOf(place), place].findLast((at) => paths.get(`/${at}`)?.copiedFrom);
  const source = top === undefined ? undefined : paths.get(`/${top}`)?.copiedFrom;
  return source && join(source.path.slice(1), below(place, top ?? ROOT));
}

function changesTree(session: Session, { revision, paths }: LogEntry, place: Path): boolean {
  for (const path of paths.keys())
    if (path !== `/${place}` && isWithin(path.slice(1), place)) return true;
  return session.at(join(session.rootUrl(), encodeUrlPath(place)), () =>
    differInSubstance(
      paths.get(`/${place}`)?.action === "M"
        ? session.directoryProperties(ROOT, revision - 1)
        : NO_PROPERTIES,
      session.directoryProperties(ROOT, revision),
    ),
  );
}

/**
 * Up to `count` commits of the session's URL, from `last` back and through copies of the URL. Tags,
 * splits, joins and commits that changed nothing are left out.
 */
export function ownCommits(session: Session, last: number, count: number): number[] {
  if (!session.stat(ROOT, last)) return [];
  const commits: number[] = [];
  let place = session.pathFromRoot();
  for (let limit = count, seen = 0; ; seen = limit, limit = limit * 2) {
    const page: LogEntry[] = [];
    readLog(session, { path: ROOT, from: last, to: 0, limit, withPaths: true }, (logged) => {
      if (logged.revision > 0) page.push(logged);
    });
    for (const logged of page.slice(seen)) {
      const source = sourceOf(logged, place);
      if (!isRegrouping(logged) && (source !== undefined || changesTree(session, logged, place)))
        commits.push(logged.revision);
      if (commits.length === count) return commits;
      place = source ?? place;
    }
    if (page.length < limit) return commits;
  }
}
