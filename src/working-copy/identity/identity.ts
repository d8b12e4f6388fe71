/**
 * Checks that a repository has a working copy's history, before any session is used. Revision
 * numbers are not enough: a repository that was replaced or restored from a backup reuses
 * them for other trees.
 */
import { hasLocalRepository, localRepository } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { readMirrors } from "../../config/mirrors.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError, succeeds, unless } from "../../model/errors.ts";
import { absolute, isWithin, ROOT } from "../../model/path.ts";
import { type Properties, RevisionProperty } from "../../model/properties.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { isRepository, localPlaceOf, locationOfUrl } from "../../repo/local/local-folder.ts";
import type { Repository } from "../../repo/repository.ts";
import { SvnError } from "../../svn/library.ts";
import { encodeUrlPath, isLocalUrl } from "../../svn/url.ts";
import { realPath, textOf } from "../../sys/filesystem/files.ts";
import { mirrorAhead } from "../../waa/mirror-state.ts";
import type { Identity } from "../../waa/url-state.ts";
import { withoutLinks } from "../boundary/boundary.ts";

/** The repository at a URL is not the one that the entries come from. */
export class RepositoryMismatch extends FsvsError {}

const RESYNC =
  'run "fsvs sync-repos", which changes nothing in the tree, and then save or commit again';

export const mismatch = (url: Bytes, cause: Bytes, hint = RESYNC): RepositoryMismatch =>
  new RepositoryMismatch(`${url} does not have the history of this working copy: ${cause}`, hint);

/** Builds an identity from a revision and its revision properties. */
export function identityFrom(
  { session }: Repository,
  revision: number,
  properties: Properties,
): Identity {
  return {
    uuid: session.uuid(),
    path: session.pathFromRoot(),
    revision,
    date: properties.get(RevisionProperty.date),
    commitId: properties.get(RevisionProperty.commitId),
  };
}

/**
 * Reads the identity at a revision. If access rules hide that revision, the URL's last change
 * is the witness instead.
 */
export function readIdentity(repository: Repository, revision: number): Identity {
  const at = (number: number): Identity =>
    identityFrom(repository, number, repository.session.revisionProperties(number));
  const identity = at(revision);
  return identity.date === undefined
    ? at(repository.stat(ROOT, revision)?.changedIn ?? revision)
    : identity;
}

export function requireRevision({ session, url }: Repository, revision: number): void {
  const head = session.latestRevision();
  if (head >= revision) return;
  const cause = `it ends at revision ${head}, and the working copy is at ${revision}`;
  if (isLocalUrl(url)) throw mismatch(url, `${cause}; it may have been restored from a backup`);
  throw mismatch(
    url,
    cause,
    `if it is a mirror or a proxy that lags, try again later; if it was restored from a backup, ${RESYNC}`,
  );
}

/**
 * Compares commit ids if both sides have one, since dates can be edited. A pruned
 * revision has only its date.
 */
function isSameCommit(recorded: Identity, found: Identity): boolean {
  if (recorded.commitId && found.commitId) return recorded.commitId === found.commitId;
  return !recorded.date || !found.date || recorded.date === found.date;
}

/** Throws unless the repository has that history. It takes one request. */
export function checkIdentity(repository: Repository, recorded: Identity): void {
  const { session, url } = repository;
  const { uuid, path, revision } = recorded;
  if (session.uuid() !== uuid)
    throw mismatch(url, `it is another repository (UUID ${session.uuid()}, not ${uuid})`);
  if (session.pathFromRoot() !== path)
    throw mismatch(url, `it names /${session.pathFromRoot()} in the repository, not /${path}`);
  let properties: Properties;
  try {
    properties = session.revisionProperties(revision);
  } catch (error) {
    // Each transport has its own error for a revision that does not exist.
    if (error instanceof SvnError) requireRevision(repository, revision);
    throw error;
  }
  if (isSameCommit(recorded, identityFrom(repository, revision, properties))) return;
  throw mismatch(
    url,
    `its revision ${revision} is another commit; it may have been restored from a backup`,
  );
}

/** Runs `check`, and returns false if it throws a `RepositoryMismatch`. */
export function matches(check: () => void): boolean {
  try {
    check();
    return true;
  } catch (error) {
    if (error instanceof RepositoryMismatch) return false;
    throw error;
  }
}

/** Whether the URL lies in the repository that save creates, which may not exist. */
export const isInLocalRepository = ({ options, areas }: Context, url: Bytes): boolean =>
  isLocalUrl(url) &&
  hasLocalRepository(options) &&
  isWithin(locationOfUrl(url), withoutLinks(localRepository(options, areas)));

/** Returns the history's URL in the local repository, if it has been moved there. */
function movedUrl(context: Context, identity: Identity | undefined): Bytes | undefined {
  const { options, areas } = context;
  const folder = hasLocalRepository(options) ? localRepository(options, areas) : undefined;
  if (!identity || folder === undefined || !isRepository(folder)) return undefined;
  if (!textOf(`${folder}/db/uuid`).startsWith(identity.uuid)) return undefined;
  return `file://${encodeUrlPath(absolute(realPath(folder), identity.path))}`;
}

/** Throws if a file:// URL that held the working copy's history leads to no repository now. */
export function requireLocalRepository(
  context: Context,
  url: Bytes,
  identity: Identity | undefined,
): void {
  if (!isLocalUrl(url) || localPlaceOf(url)) return;
  // If we may not search a folder on the way, the repository may still exist. Let
  // opening it report the error.
  if (
    !succeeds(["EACCES"], () => unless(["ENOENT", "ENOTDIR"], () => realPath(locationOfUrl(url))))
  )
    return;
  const moved = movedUrl(context, identity);
  if (moved !== undefined)
    throw new RepositoryMismatch(
      `cannot open ${url}: the repository was moved`,
      `run "fsvs relocate ${shellWord(moved)}"`,
    );
  throw new RepositoryMismatch(
    `cannot open ${url}: there is no repository`,
    missingHint(context, url, identity?.uuid),
  );
}

/**
 * Runs `check`. If the local repository has lost commits that a mirror has, the usual hint would
 * start a second history beside that one, so this names the mirror first.
 */
export function withMirrorHint(
  context: Context,
  { url, session }: Repository,
  { uuid }: Identity,
  check: () => void,
): void {
  try {
    check();
  } catch (error) {
    if (!(error instanceof RepositoryMismatch) || !isInLocalRepository(context, url)) throw error;
    const kept = session.uuid() === uuid ? session.latestRevision() : 0;
    const ahead = mirrorAhead(context.areas, uuid, kept);
    if (!ahead) throw error;
    throw new RepositoryMismatch(
      error.message,
      `a mirror had revision ${ahead.revision}: run "fsvs mirror restore ${shellWord(ahead.mirror)}"; to do without that, ${RESYNC}`,
    );
  }
}

function missingHint(context: Context, url: Bytes, uuid = ""): Bytes {
  const mirror = mirrorAhead(context.areas, uuid, 0)?.mirror ?? readMirrors(context.areas)[0];
  const restore = mirror ? `"fsvs mirror restore ${shellWord(mirror)}", or ` : "";
  const ifLost = isInLocalRepository(context, url)
    ? `run ${restore}"fsvs sync-repos" to start a new history`
    : 'create it anew and run "fsvs sync-repos"';
  return `if it was moved, run "fsvs relocate URL"; if it is lost, ${ifLost}`;
}

/**
 * Opens a URL that has no entries, and adds a hint if its repository is missing: the WAA
 * may have been lost too.
 */
export function withHintIfMissing(
  context: Context,
  url: Bytes,
  open: () => Repository,
): Repository {
  try {
    return open();
  } catch (error) {
    if (!(error instanceof SvnError) || error.hint || !isLocalUrl(url) || localPlaceOf(url))
      throw error;
    throw new SvnError(error.message, error.codes, missingHint(context, url));
  }
}
