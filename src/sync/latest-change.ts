/** Finds the last commit that changed something, skipping tags and empty commits. */
import type { Bytes } from "../model/text/bytes.ts";
import { ancestorsOf, isWithin, join, ROOT, type Path } from "../model/path.ts";
import { differInSubstance } from "../repo/own-commits.ts";
import type { Repository } from "../repo/repository.ts";
import { readLog, type LogEntry } from "../svn/log.ts";

const FIRST_PAGE = 4;

const changesRoot = ({ session }: Repository, revision: number): boolean =>
  differInSubstance(
    session.directoryProperties(ROOT, revision - 1),
    session.directoryProperties(ROOT, revision),
  );

/** The latest revision up to `last` that changed anything at or below the paths. */
export function latestChange(
  repository: Repository,
  paths: readonly Path[],
  last: number,
): number | undefined {
  const { session, names } = repository;
  const base = session.pathFromRoot();
  const tops = paths.map((path) => join(base, names.storePath(path)));
  const above = new Set<Bytes>(tops.flatMap(ancestorsOf));
  const existIn = (revision: number): boolean =>
    paths.some((path) => repository.stat(path, revision));
  const counts = ({ revision, paths: changed }: LogEntry): boolean =>
    [...changed].some(([fromRoot, { action }]) => {
      const path = fromRoot.slice(1);
      if (!tops.some((top) => isWithin(path, top)))
        return action !== "M" && above.has(path) && (existIn(revision) || existIn(revision - 1));
      return path !== base || action !== "M" || changesRoot(repository, revision);
    });

  let from = last;
  for (let limit = FIRST_PAGE; from > 0 && repository.stat(ROOT, from); limit *= 2) {
    const page: LogEntry[] = [];
    readLog(
      session,
      { path: ROOT, from, to: 1, limit, withPaths: true, stopOnCopy: true },
      (entry) => page.push(entry),
    );
    const found = page.find(counts);
    if (found || page.length < limit) return found?.revision;
    from = (page.at(-1)?.revision ?? 0) - 1;
  }
  return undefined;
}
