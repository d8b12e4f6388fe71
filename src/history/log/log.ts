/** The revisions that changed a path. */
import type { Url } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { below, dotted, isWithin, ROOT, type Path } from "../../model/path.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Repository } from "../../repo/repository.ts";
import { readLog, type LogEntry } from "../../svn/log.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

export interface PathChange {
  /**
   * The local name, relative to the URL. A path outside the URL starts with a slash, and is
   * relative to the repository's root.
   */
  readonly path: Bytes;
  /** "A", "D", "M" or "R". */
  readonly action: string;
  readonly copiedFrom: { readonly path: Bytes; readonly revision: number } | undefined;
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
  const changes = Array.from(paths, ([path, { action, copiedFrom }]) => ({
    path: local(path),
    action,
    copiedFrom: copiedFrom && { ...copiedFrom, path: local(copiedFrom.path) },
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

/** `receive` must not talk to the same repository. */
export function readRevisions(
  wc: WorkingCopy,
  query: LogQuery,
  receive: (revision: Revision) => void,
): void {
  const entry = wc.entries.get(query.path);
  const source =
    query.path === ROOT || query.url ? undefined : entry && wc.sourceOf(query.path, entry);
  const repository = wc.remotes.repository(query.url?.id ?? source?.url ?? wc.requireUrls()[0].id);
  const path = source?.path ?? query.path;
  const [first, second] = query.range.map((spec) => repository.resolve(spec));
  let [from, to] = first === undefined ? [repository.resolve("HEAD"), 0] : [first, second ?? 0];

  // The server looks the path up in the younger revision. If it is gone there, start at its base.
  const [older, younger] = [Math.min(from, to), Math.max(from, to)];
  if (!repository.stat(path, younger)) {
    if (!source || source.revision > younger || source.revision < older) {
      throw new FsvsError(
        `${dotted(path)} does not exist in revision ${younger} of ${repository.url}`,
      );
    }
    [from, to] = [Math.min(from, source.revision), Math.min(to, source.revision)];
  }
  const base = repository.session.pathFromRoot();
  const { withPaths, stopOnCopy } = query;
  const limit = query.range.length === 1 ? 1 : query.limit;
  readLog(
    repository.session,
    { path: repository.names.storePath(path), from, to, limit, withPaths, stopOnCopy },
    (logged) => {
      if (logged.revision === 0) return;
      const revision = toRevision(repository, base, logged);
      // Before a copy, the path went by another name, so none of the changes lies within it.
      const within = revision.changes.filter((change) => isWithin(change.path, path));
      receive(within.length > 0 ? { ...revision, changes: within } : revision);
    },
  );
}
