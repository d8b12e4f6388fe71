/** Makes a versioned directory a working copy of its own. */
import { isForgotten, type Location, locationOf } from "../../config/location.ts";
import type { Url } from "../../config/urls.ts";
import { FsvsError, inContext } from "../../model/errors.ts";
import {
  absolute,
  ancestorsOf,
  below,
  isWithin,
  join,
  nameOf,
  namesOf,
  parentOf,
  type Path,
  ROOT,
} from "../../model/path.ts";
import {
  changesBetween,
  type Properties,
  Property,
  RevisionProperty,
} from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { loggable } from "../../model/text/loggable.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import type { Repository } from "../../repo/repository.ts";
import { ENCRYPT_PATTERN } from "../../scan/patterns/presets.ts";
import { type LogEntry, readLog } from "../../svn/log.ts";
import { isBookkeeping } from "../../svn/receive/incoming-nodes.ts";
import { canonicalUrl, decodeUrlPath, encodeUrlPath } from "../../svn/url.ts";
import { listFolder } from "../../sys/filesystem/files.ts";
import { randomHex } from "../../sys/process/process.ts";
import { urlStateAt } from "../../waa/url-state.ts";
import { innerCopiesOf } from "../../working-copy/boundary/inner.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import { formerPlacesBelow, formerPlacesIn } from "../../working-copy/identity/former-places.ts";
import { readIdentity } from "../../working-copy/identity/identity.ts";
import { knownLocations, readableUrls } from "../../working-copy/known.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { readWorkingCopy, type WorkingCopy } from "../../working-copy/working-copy.ts";
import { revisionProperties } from "../commit/revision-properties.ts";
import { commitTarget } from "../commit/target-url.ts";
import { checkAutosaveList } from "./autosave-list.ts";
import { groupsIn, guardingPatterns, patternsAfterSplit } from "./carry/patterns.ts";
import { innerCopiesValue, withRootProperties } from "./carry/root-properties.ts";
import { carriedSecrets, loggedGuards } from "./carry/secrets.ts";
import {
  checkCommands,
  overlaps,
  requireMounted,
  requireSoleUrl,
  requireUpToDate,
  requireWithinBoundary,
} from "./checks.ts";
import { finishTransfer, runTransfer } from "./finish.ts";
import { withBareLock } from "./recovery.ts";
import { type Operation, placeExists, urlOfPlace } from "./revision.ts";
import type { Landed, Transfer } from "./transfer.ts";

export interface SplitRequest {
  readonly path: Path;
  /** By default, one beside the URL of the outer working copy. */
  readonly url: Bytes | undefined;
  readonly message: Bytes | undefined;
}

const OTHERS_MAY_ENTER = 0o001;

function requireStoredDirectory(wc: WorkingCopy, path: Path): void {
  const entry = wc.entries.get(path);
  if (entry?.kind === "directory" && entry.origin === "repository" && !entry.unversioned) return;
  throw new FsvsError(
    `${wc.location.root} has no history of it`,
    `run ${commandFor(wc.location, "save", path)} first`,
  );
}

/** A working copy does not look above its root to see whether a file is private. */
function requireSamePrivacy({ secrets, tree, location }: WorkingCopy, path: Path): void {
  const stat = tree.directory(path).stat();
  const isSheltered = secrets.isPrivate(path, { ...stat, mode: 0o644 });
  if (!secrets.isEncrypting() || !isSheltered || !(stat.mode & OTHERS_MAY_ENTER)) return;
  throw new FsvsError(
    "its files are encrypted because a directory above it is private, and would no longer be",
    `make it private itself first: chmod o-rwx ${shellWord(absolute(location.root, path))}`,
  );
}

function placeOfUrl({ session }: Repository, url: Bytes): Path {
  const [root, canonical] = [session.rootUrl(), canonicalUrl(url)];
  if (isWithin(canonical, root)) return decodeUrlPath(below(canonical, root));
  throw new FsvsError(
    `${url} is not in the repository ${root}, and Subversion copies only within one`,
  );
}

/** Beside TOP/trunk that is TOP/PATH/trunk, as save would name it; beside others, URL-PATH. */
function freePlace(wc: WorkingCopy, repository: Repository, path: Path, head: number): Path {
  const own = repository.session.pathFromRoot();
  const names = namesOf(repository.names.storePath(path));
  const usual = /^trunk(-\d+)?$/.test(nameOf(own))
    ? join(parentOf(own), [...names.map((at) => at.replace(/^trunk_*$/, "$&_")), "trunk"].join("/"))
    : [own, ...names].join("-");
  const used = knownLocations(wc.context.areas).flatMap(readableUrls);
  const isTaken = (place: Path): boolean =>
    placeExists(repository, place, head) ||
    used.some(({ url }) => url === urlOfPlace(repository, place));
  let place = usual;
  for (let number = 2; isTaken(place); number++) place = `${usual}-${number}`;
  return place;
}

function newPlace(
  wc: WorkingCopy,
  repository: Repository,
  { path, url }: SplitRequest,
  head: number,
): Path {
  const own = repository.session.pathFromRoot();
  if (own === ROOT)
    throw new FsvsError(`${repository.url} is a whole repository, with no room for another tree`);
  const place =
    url === undefined ? freePlace(wc, repository, path, head) : placeOfUrl(repository, url);
  if (overlaps(place, own))
    throw new FsvsError(`${urlOfPlace(repository, place)} must lie apart from ${repository.url}`);
  if (placeExists(repository, place, head))
    throw new FsvsError(`${url} exists already`, "name a URL that does not");
  return place;
}

/** Reads the stored properties of a directory anywhere in the repository. */
function propertiesAt(repository: Repository, place: Path, revision: number): Properties {
  const { session } = repository;
  const all = session.at(urlOfPlace(repository, place), () =>
    session.directoryProperties(ROOT, revision),
  );
  return new Map([...all].filter(([name]) => !isBookkeeping(name)));
}

interface Plan {
  readonly outer: LockedWorkingCopy;
  readonly request: SplitRequest;
  readonly url: Url;
  readonly repository: Repository;
  readonly inner: Location;
  /** The directory's path from the root of the repository. */
  readonly source: Path;
  readonly encrypts: boolean;
  readonly transfer: Omit<Transfer, "place" | "rootProperties" | "copyProperties">;
}

function commitSplit(plan: Plan): Landed {
  const { outer, request, repository, inner, source, transfer } = plan;
  const { path, after: head } = transfer;
  commitTarget(outer);
  const place = newPlace(outer, repository, request, head);
  const listed = innerCopiesOf(outer.entries.root);
  const rootProperties = new Map([
    [
      Property.inner,
      innerCopiesValue(new Map(listed).set(path, [urlOfPlace(repository, place)])) || null,
    ],
  ]);
  const stored = propertiesAt(repository, source, head);
  const wanted = withRootProperties(stored, {
    encrypts: plan.encrypts,
    innerCopies: new Map(
      [...listed].flatMap(([at, urls]) => (isWithin(at, path) ? [[below(at, path), urls]] : [])),
    ),
    formerPlaces: [
      ...formerPlacesBelow(formerPlacesIn(outer.entries.root.properties), path, (at) =>
        repository.names.storePath(at),
      ),
      { path: ROOT, until: head, place: source },
    ],
    tags: repository.tags(head),
  });
  wanted.delete(Property.name);
  const copyProperties = changesBetween(stored, wanted);

  const operations = new Map<Path, Operation>([
    [repository.session.pathFromRoot(), { properties: rootProperties }],
    [place, { copyOf: source, properties: copyProperties }],
  ]);
  for (const above of ancestorsOf(place))
    if (!placeExists(repository, above, head)) operations.set(above, { adds: true });
  const usual = `Split ${loggable(inner.ownRoot)} off ${loggable(outer.location.ownRoot)}`;
  const properties = new Map(revisionProperties(request.message ?? usual))
    .set(RevisionProperty.split, encodeUrlPath(place))
    .set(RevisionProperty.splitGuards, loggedGuards(transfer));
  const complete = { ...transfer, place, rootProperties, copyProperties };
  return withBareLock(outer.context, inner, (wc) =>
    runTransfer(outer, wc, complete, operations, properties),
  );
}

/** The revision that made `place` by a split of the directory, as this working copy has that. */
function findSplit({ repository, source, transfer }: Plan, place: Path): number | undefined {
  const { session } = repository;
  const { path, after: head } = transfer;
  if (!placeExists(repository, place, head)) return undefined;
  const oldest: LogEntry[] = [];
  const request = { path: ROOT, from: 1, to: head, limit: 1, withPaths: true, stopOnCopy: true };
  session.at(urlOfPlace(repository, place), () =>
    readLog(session, request, (logged) => oldest.push(logged)),
  );
  const from = oldest[0]?.paths.get(`/${place}`)?.copiedFrom;
  const isUnchanged = from && repository.require(path, head).changedIn <= from.revision;
  return from?.path === `/${source}` && isUnchanged ? oldest[0]?.revision : undefined;
}

/** Does here what another working copy of the URL has done. That needs no revision. */
function followSplit(plan: Plan, url: Bytes): Landed {
  const { outer, repository, inner, source, transfer } = plan;
  const isReachable = isWithin(canonicalUrl(url), repository.session.rootUrl());
  const place = isReachable ? placeOfUrl(repository, url) : undefined;
  const revision = place === undefined ? undefined : findSplit(plan, place);
  if (place === undefined || revision === undefined)
    throw new FsvsError(
      `it is left out as a working copy of ${url}, which is no split of it as it is here`,
      `to take it back first, run ${commandFor(outer.location, "add", transfer.path)}`,
    );
  const copyProperties = changesBetween(
    propertiesAt(repository, source, transfer.after),
    propertiesAt(repository, place, revision),
  );
  const identity = { ...readIdentity(repository, revision), path: place };
  const innerUrl = urlOfPlace(repository, place);
  const state = urlStateAt(innerUrl, revision, identity);
  const landed = { url: innerUrl, revision, outer: outer.urlState(plan.url), inner: state };
  const complete = { ...transfer, place, rootProperties: new Map(), copyProperties };
  withBareLock(outer.context, inner, (wc) => finishTransfer(outer, wc, complete, landed));
  return landed;
}

function splitOff(outer: LockedWorkingCopy, request: SplitRequest, inner: Location): Landed {
  const { context } = outer;
  const { path } = request;
  const url = requireSoleUrl(outer);
  const [listedUrl] = innerCopiesOf(outer.entries.root).get(path) ?? [];
  const wasForgotten = isForgotten(context.areas, inner.root);
  if (listedUrl !== undefined && wasForgotten)
    throw new FsvsError(
      "it was a working copy of its own, and was forgotten",
      `${commandFor(inner, "save", ROOT)} goes on with its history`,
    );
  requireWithinBoundary(outer, path);
  requireMounted(outer, path);
  requireStoredDirectory(outer, path);
  const repository = outer.remotes.repository(url.id);
  const head = repository.prepareCommit();
  requireUpToDate(outer, url, path, head);
  requireSamePrivacy(outer, path);
  checkAutosaveList(context, outer.location, inner);
  const inherited = patternsAfterSplit(outer, path);
  const notices = checkCommands(outer, path, groupsIn(inherited));
  if (listFolder(`${outer.location.conf}/hooks`).length > 0)
    notices.push(`the hooks in ${outer.location.conf}/hooks do not run for ${inner.root}`);
  const kept = wasForgotten ? readWorkingCopy(context, inner, guardingPatterns) : [];

  const plan: Plan = {
    outer,
    request,
    url,
    repository,
    inner,
    source: join(repository.session.pathFromRoot(), repository.names.storePath(path)),
    encrypts: outer.secrets.isEncrypting() || kept.includes(ENCRYPT_PATTERN),
    transfer: {
      action: "split",
      path,
      id: randomHex(16),
      after: head,
      patterns: [...new Set([...inherited, ...kept])],
      ...carriedSecrets(outer, path, ROOT),
    },
  };
  const landed =
    listedUrl === undefined ? commitSplit(plan) : followSplit(plan, request.url ?? listedUrl);
  for (const message of notices) context.report({ type: "notice", message });
  return landed;
}

export function split(outer: LockedWorkingCopy, request: SplitRequest): Landed {
  const inner = locationOf(outer.context.areas, absolute(outer.location.root, request.path));
  return inContext(`cannot split ${inner.root}`, () => splitOff(outer, request, inner));
}
