import type { Bytes } from "../model/text/bytes.ts";
import { parentOf, ROOT, type Path } from "../model/path.ts";

/** Describes which revisions of one URL the entries come from. */
/** Tells one history from another that uses the same revision numbers. */
export interface Identity {
  readonly uuid: Bytes;
  /** The URL's path from the root of its repository. */
  readonly path: Path;
  /** The witness revision. Its date and commit id follow, if they could be read. */
  readonly revision: number;
  readonly date: Bytes | undefined;
  readonly commitId: Bytes | undefined;
}

export interface UrlState {
  readonly url: Bytes;
  /** This is undefined before the first commit or update, and in a list from an older release. */
  readonly identity: Identity | undefined;
  /** The revision of the whole tree; 0 if none of it was fetched. */
  readonly base: number;
  /** The revision of the last update or commit. */
  readonly current: number;
  /**
   * Subtrees that are at another revision than the base, or missing (null). They were committed
   * while the base was out of date, or an update could not fetch them.
   */
  readonly exceptions: ReadonlyMap<Path, number | null>;
  /**
   * Directories whose properties may differ from the base: they were committed while it was out of
   * date, or could not be updated.
   */
  readonly aheadDirectories: readonly Path[];
  /**
   * The entries may be older than the base, so the next update compares whole trees. FSVS 1.2
   * moves a URL's revision at each commit, even past other people's changes.
   */
  readonly inexact?: boolean | undefined;
  /** The entries come from FSVS 1.2, and were not yet compared with the repository. */
  readonly unchecked?: boolean | undefined;
}

export const urlStateAt = (
  url: Bytes,
  revision: number,
  identity: Identity | undefined,
): UrlState => ({
  url,
  identity,
  base: revision,
  current: revision,
  exceptions: new Map(),
  aheadDirectories: [],
});

/** The revision in which the repository has a path as the entry list does. */
export function revisionOf(state: UrlState, path: Path): number {
  for (let at = path; state.exceptions.size > 0 && at !== ROOT; at = parentOf(at)) {
    const exception = state.exceptions.get(at);
    if (typeof exception === "number") return exception;
  }
  return state.base;
}
