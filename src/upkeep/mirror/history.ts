/** Decides whether a mirror may follow the local repository. */
import type { Mirror } from "../../config/mirrors.ts";
import { FsvsError } from "../../model/errors.ts";
import { type Properties, RevisionProperty } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import type { FsRepository } from "../../svn/local/fs-repository.ts";
import { md5Of } from "../../sys/libraries/hash.ts";

export interface History {
  uuid(): Bytes;
  head(): number;
  revisionProperties(revision: number): Properties;
}

/** The mirror cannot be reached for now. Saves keep quiet about that for a week. */
export class MirrorAway extends FsvsError {}

/** The mirror has commits that the local repository lacks. */
export class OtherHistory extends FsvsError {}

export class MirrorDamaged extends FsvsError {}

/**
 * A property of revision 0 with the number of purges and prunes, and a digest of what they dropped.
 * They keep the UUID, the dates and the commit ids, so nothing else tells a server's copy of the
 * old history from the new. After a restore, the same number may stand for other purges.
 */
const REWRITES = "fsvs:rewrites";

export const rewritesOf = (history: History): Bytes =>
  history.revisionProperties(0).get(REWRITES) ?? "";

export const rewriteCountOf = (history: History): number => parseInt(rewritesOf(history)) || 0;

/** `dropped` describes what this rewrite leaves out. */
export function countRewrite(fresh: FsRepository, old: FsRepository, dropped: Bytes): void {
  const value = `${rewriteCountOf(old) + 1} ${md5Of(rewritesOf(old) + dropped)}`;
  fresh.setRevisionProperties(0, new Map(fresh.revisionProperties(0)).set(REWRITES, value));
}

export const mirrorCommand = (words: string, mirror: Mirror): Bytes =>
  `"fsvs mirror ${words} ${shellWord(mirror)}"`;

/** A pruned revision has only its date. */
export function isSameCommit(one: Properties, other: Properties): boolean {
  const { commitId, date } = RevisionProperty;
  const name = one.has(commitId) && other.has(commitId) ? commitId : date;
  return one.get(name) === other.get(name);
}

/** Says why `whole` lacks commits that `part` has, or returns undefined if it has them all. */
export function whyLacking(whole: History, part: History): Bytes | undefined {
  const head = part.head();
  if (part.uuid() !== whole.uuid())
    return `it is another repository (UUID ${part.uuid()}, not ${whole.uuid()})`;
  if (head > whole.head())
    return `it has revision ${head}, and the local repository ends at ${whole.head()}`;
  if (head > 0 && !isSameCommit(part.revisionProperties(head), whole.revisionProperties(head)))
    return `its revision ${head} is another commit than that of the local repository`;
  if (rewriteCountOf(part) > rewriteCountOf(whole))
    return "it has had a purge or a prune that the local repository has not";
  return undefined;
}

/** Throws unless the local repository has every commit of the mirror. Nothing overrules this. */
export function requireAllCommits(local: History, copy: History, mirror: Mirror): void {
  const cause = whyLacking(local, copy);
  if (cause === undefined) return;
  throw new OtherHistory(
    cause,
    `if the local repository was lost or rolled back, run ${mirrorCommand("restore", mirror)}; ` +
      `to leave the mirror as it is for good, run ${mirrorCommand("remove", mirror)}`,
  );
}

export function replacementHint(mirror: Mirror): Bytes {
  return mirror.startsWith("/")
    ? `run ${mirrorCommand("add --replace", mirror)}`
    : `have its repository made anew on the server, and run ${mirrorCommand("add", mirror)}`;
}

export function requireSameRewrites(local: History, copy: History, mirror: Mirror): void {
  if (rewritesOf(copy) === rewritesOf(local)) return;
  throw new FsvsError(
    "it holds the history from before a purge or a prune",
    `to replace it, ${replacementHint(mirror)}`,
  );
}
