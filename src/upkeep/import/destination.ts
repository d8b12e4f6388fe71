/** Chooses the URL for an import, and finds how much of the history it has already. */
import type { Url } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import type { Repository } from "../../repo/repository.ts";
import { readLog } from "../../svn/log.ts";
import { localUrl, urlsAfter } from "../../sync/setup/create.ts";
import { reportLostRepository } from "../../sync/setup/local-repository.ts";
import { isInLocalRepository } from "../../working-copy/identity/identity.ts";
import { knownLocations, readableUrls } from "../../working-copy/known.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { GitCommit } from "./git/commits.ts";
import type { Source } from "./history.ts";

/** The repository, not the working copy, says how far an import has come. */
export interface Destination {
  readonly url: Url;
  readonly repository: Repository;
  /** The URL's last revision; 0 if it does not exist. */
  readonly last: number;
  /** The revision of each commit that was imported, and has not been pruned. */
  readonly revisions: ReadonlyMap<string, number>;
  /** How many of the commits are done. */
  readonly done: number;
  /** Whether the tree was changed by anything but an import since. */
  readonly hasOwnHistory: boolean;
}

function hasChangesInside(repository: Repository, from: number, to: number): boolean {
  const top = `/${repository.session.pathFromRoot()}`;
  let found = false;
  readLog(repository.session, { path: ROOT, from, to, withPaths: true }, ({ paths }) => {
    found ||= [...paths.keys()].some(
      (path) => path !== top && path.startsWith(top.replace(/\/?$/, "/")),
    );
  });
  return found;
}

/** Returns why the import cannot go on at that URL, if it cannot. */
function examine(
  wc: LockedWorkingCopy,
  url: Url,
  commits: readonly GitCommit[],
): Destination | Bytes {
  const repository = wc.remotes.repository(url.id);
  const { session } = repository;
  const head = session.latestRevision();
  const root = repository.stat(ROOT, head);
  if (root?.isDirectory === false) return `${url.url} is a file`;
  const revisions = new Map<string, number>();
  let latest: { id: string; revision: number } | undefined;
  if (root) {
    readLog(session, { path: ROOT, from: 0, to: head }, ({ revision, properties }) => {
      const id = properties.get(RevisionProperty.gitCommit);
      if (id === undefined) return;
      latest = { id, revision };
      // The revision that stores the tags names a commit too, but has no author from git.
      if (properties.has(RevisionProperty.gitAuthor)) revisions.set(id, revision);
    });
  }
  const last = root?.changedIn ?? 0;
  const found = { url, repository, last, revisions, done: 0, hasOwnHistory: false };
  if (!latest) {
    const isEmpty = !root || session.children(ROOT, head).size === 0;
    return isEmpty ? found : `${url.url} has a history already, and commits cannot go before it`;
  }
  const { id, revision } = latest;
  const done = commits.findIndex((commit) => commit.id === id) + 1;
  if (done === 0)
    return (
      `revision ${revision} was imported from commit ${id.slice(0, 12)}, which is not on the ` +
      "branch now: git's history was rewritten, or another branch is checked out"
    );
  const hasOwnHistory = last > revision && hasChangesInside(repository, revision + 1, head);
  if (!hasOwnHistory || done === commits.length) return { ...found, done, hasOwnHistory };
  return `git has new commits, but ${url.url} has changed too since its import in revision ${revision}`;
}

/** Tries trunk, trunk-2 and so on. An import that was cut short is found again this way. */
function* localUrls(wc: LockedWorkingCopy): Generator<Bytes, never> {
  const first = localUrl(wc).replace(/-\d+$/, "");
  const known = knownLocations(wc.context.areas).flatMap(readableUrls);
  for (let number = 1; ; number++) {
    const url = number === 1 ? first : `${first}-${number}`;
    if (!known.some((taken) => taken.url === url)) yield url;
  }
}

/**
 * If the result is not the working copy's URL yet, it becomes that in memory only, so that an
 * import that is cut short leaves the working copy as it was.
 */
export function chooseDestination(
  wc: LockedWorkingCopy,
  commits: readonly GitCommit[],
  { source, startsAnew }: { source: Source; startsAnew: boolean },
): Destination {
  const { root } = wc.location;
  const refusal = (cause: Bytes, hint: Bytes): FsvsError =>
    new FsvsError(`cannot import into ${root}: ${cause}`, hint);
  const anew =
    `"fsvs import --from ${source} --new ${shellWord(root)}" gives the tree a new URL with ` +
    "git's history; what was stored so far stays at the old one";
  const elsewhere = 'give the tree one unused URL with "fsvs urls load", and import again';
  if (wc.urls.length > 1) throw refusal("it has several URLs", elsewhere);
  const [own] = wc.urls;
  if (own?.readOnly)
    throw refusal(`${own.url} is marked read-only`, `lift that with "fsvs urls ro:0,${own.url}"`);
  if (own) {
    const found = examine(wc, own, commits);
    if (typeof found !== "string") return found;
    if (!isInLocalRepository(wc.context, own.url)) throw refusal(found, elsewhere);
    if (!startsAnew) throw refusal(found, anew);
  } else reportLostRepository(wc.context);

  const candidates = localUrls(wc);
  for (;;) {
    wc.remotes.close();
    wc.urls = urlsAfter(wc, [], [{ url: candidates.next().value, name: own?.name ?? "" }]);
    const found = examine(wc, wc.requireUrls()[0], commits);
    if (typeof found !== "string" && !found.hasOwnHistory) return found;
    if (startsAnew) continue;
    throw refusal(
      typeof found === "string" ? found : `${found.url.url} has a history already`,
      anew,
    );
  }
}
