/** Finds the revisions that changed a URL, following it back through copies and renames. */
import type { Bytes } from "../model/text/bytes.ts";
import { ancestorsOf, below, join, ROOT } from "../model/path.ts";
import type { Properties } from "../model/properties.ts";
import type { Repository } from "../repo/repository.ts";
import { readLog } from "../svn/log.ts";
import { encodeUrlPath } from "../svn/url.ts";

export interface LoggedRevision {
  readonly revision: number;
  readonly properties: Properties;
}

/**
 * The time that a directory spent at one URL, from its creation until it was copied to the next.
 */
export interface UrlPeriod {
  readonly url: Bytes;
  readonly revisions: LoggedRevision[];
}

/** Both the periods and the revisions within each are sorted oldest first. */
export function urlPeriodsOf({ session }: Repository, revision: number): UrlPeriod[] {
  const root = session.rootUrl();
  let place = session.pathFromRoot();
  let period: UrlPeriod = { url: session.url, revisions: [] };
  const periods = [period];
  readLog(session, { path: ROOT, from: revision, to: 0, withPaths: true }, (entry) => {
    if (entry.revision > 0)
      period.revisions.push({ revision: entry.revision, properties: entry.properties });
    const top = [...ancestorsOf(place), place].findLast(
      (path) => entry.paths.get(`/${path}`)?.copiedFrom,
    );
    const origin = top === undefined ? undefined : entry.paths.get(`/${top}`)?.copiedFrom;
    if (top === undefined || !origin) return;
    place = join(origin.path.slice(1), below(place, top));
    period = { url: join(root, encodeUrlPath(place)), revisions: [] };
    periods.push(period);
  });
  for (const { revisions } of periods) revisions.reverse();
  return periods.filter(({ revisions }) => revisions.length > 0).reverse();
}
