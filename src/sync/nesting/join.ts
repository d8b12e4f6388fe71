/** Takes a working copy into the one around it. */
import type { Context } from "../../config/context.ts";
import { isWorkingCopy, loadWorkingCopyOptions, type Location } from "../../config/location.ts";
import { isOptionName, OPTIONS } from "../../config/option-table.ts";
import { Options } from "../../config/options.ts";
import type { Url } from "../../config/urls.ts";
import { FsvsError, inContext, present } from "../../model/errors.ts";
import {
  absolute,
  isWithin,
  join as joinPaths,
  nameOf,
  parentOf,
  type Path,
  relativeTo,
  ROOT,
} from "../../model/path.ts";
import { changesBetween, Property, RevisionProperty } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { loggable } from "../../model/text/loggable.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { Names } from "../../repo/names.ts";
import type { Repository } from "../../repo/repository.ts";
import { isIgnored } from "../../scan/new-entries.ts";
import { encodeUrlPath } from "../../svn/url.ts";
import { listFolder } from "../../sys/filesystem/files.ts";
import { randomHex } from "../../sys/process/process.ts";
import { type InnerCopies, innerCopiesOf } from "../../working-copy/boundary/inner.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import { type FormerPlace, formerPlacesIn } from "../../working-copy/identity/former-places.ts";
import { isInLocalRepository } from "../../working-copy/identity/identity.ts";
import { knownLocations, readableUrls } from "../../working-copy/known.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { revisionProperties } from "../commit/revision-properties.ts";
import { commitTarget } from "../commit/target-url.ts";
import { checkAutosaveList } from "./autosave-list.ts";
import { groupsOf, patternsAfterJoin } from "./carry/patterns.ts";
import { NOT_A_ROOT, withRootProperties } from "./carry/root-properties.ts";
import { carriedSecrets, loggedGuards } from "./carry/secrets.ts";
import {
  checkCommands,
  overlaps,
  requireMounted,
  requireSoleUrl,
  requireUpToDate,
  requireWithinBoundary,
} from "./checks.ts";
import { runTransfer } from "./finish.ts";
import type { Operation } from "./revision.ts";
import type { Landed, Transfer } from "./transfer.ts";

/** These decide how files are stored, and whether secrets may go out in clear. */
const DECISIVE_OPTIONS = ["encoding", "keep", "warning"];

/** One of the two working copies. */
interface Side {
  readonly wc: LockedWorkingCopy;
  readonly url: Url;
  readonly repository: Repository;
  /** The URL's path from the root of the repository. */
  readonly place: Path;
}

function openSide(wc: LockedWorkingCopy): Side {
  const url = requireSoleUrl(wc);
  const repository = wc.remotes.repository(url.id);
  return { wc, url, repository, place: repository.session.pathFromRoot() };
}

const withoutHistory = ({ location }: WorkingCopy): Bytes =>
  `to store the files there without their history, run ${commandFor(location, "forget", ROOT)} ` +
  `and ${commandFor(location, "add", ROOT)}`;

/** The addresses are compared, since a copy of a repository has its UUID too. */
function requireOneRepository(outer: Side, inner: Side): void {
  const [ours, theirs] = [outer, inner].map(({ repository }) => repository.session.rootUrl());
  if (ours !== theirs)
    throw new FsvsError(
      `its history is in ${theirs} and that of ${outer.wc.location.root} in ${ours}, ` +
        "and Subversion copies only within one repository",
      withoutHistory(inner.wc),
    );
  if (overlaps(outer.place, inner.place))
    throw new FsvsError(
      `one of ${inner.url.url} and ${outer.url.url} lies in the other`,
      withoutHistory(inner.wc),
    );
}

/** Versioning an ignored directory would bring in everything else that lies in it. */
function requireStoredParent({ wc }: Side, path: Path): void {
  const parent = parentOf(path);
  const entry = wc.entries.get(parent);
  if (entry?.kind === "directory" && entry.origin === "repository" && !entry.unversioned) return;
  const save = commandFor(wc.location, "save", ROOT);
  const isLeftOut = entry?.unversioned || isIgnored(wc.tree, wc.entries, wc.rules(), parent);
  throw new FsvsError(
    `${wc.location.root} does not version the directory ${absolute(wc.location.root, parent)}`,
    isLeftOut
      ? `ignore what else lies in it, and run ${commandFor(wc.location, "add", parent)} and ${save}`
      : `run ${save} first`,
  );
}

/** The join replaces what the outer URL has of the directory, so nobody may have worked on that. */
function refuseWorkOfOthers(outer: Side, inner: Side, path: Path, head: number): void {
  const { wc, url, repository } = outer;
  const node = repository.stat(path, head);
  const place = joinPaths(outer.place, repository.names.storePath(path));
  const split = formerPlacesIn(inner.wc.entries.root.properties).findLast(
    (former) => former.path === ROOT && former.place === place,
  );
  const isHeldBack = [...wc.urlState(url).exceptions.keys()].some((at) => overlaps(at, path));
  const isChanged = isHeldBack && wc.urlState(url).base >= repository.require(ROOT, head).changedIn;
  if (!node) return;
  // A prune writes the whole tree anew in the first revision that it keeps.
  const isRewritten = repository.stat(ROOT, node.changedIn - 1) === undefined;
  if (!(split && !isRewritten ? node.changedIn > split.until : isChanged)) return;
  throw new FsvsError(
    `another working copy has changed it in ${url.url}, in revision ${node.changedIn}`,
    `${withoutHistory(inner.wc)}, and update`,
  );
}

/** Throws if a decisive option would be lost, and returns a notice about the others. */
function checkOptions(context: Context, outer: Location, inner: Location): Bytes[] {
  const optionsAt = (location: Location): Options => {
    const options = new Options();
    loadWorkingCopyOptions({ ...context, options }, location);
    return options;
  };
  const [ours, theirs] = [optionsAt(outer), optionsAt(inner)];
  const lost = Object.keys(OPTIONS)
    .filter(isOptionName)
    .filter((name) => theirs.isSet(name) || name === "encoding")
    .filter((name) => theirs.strongest(name).value !== ours.strongest(name).value);
  const decisive = lost.find((name) => DECISIVE_OPTIONS.includes(name));
  if (decisive !== undefined) {
    const setting = shellWord(`${decisive}=${theirs.strongest(decisive).value}`);
    throw new FsvsError(
      `it has the option ${setting}, and ${outer.root} has not`,
      'give both the same value with "fsvs config"',
    );
  }
  return lost.length === 0
    ? []
    : [`these options in ${inner.conf}/config no longer apply: ${lost.join(", ")}`];
}

function innerCopiesAfter(outer: WorkingCopy, inner: WorkingCopy, path: Path): InnerCopies {
  const stays = (at: Path): boolean =>
    !isWithin(at, path) ||
    (at !== path && isWorkingCopy(outer.context.areas, absolute(outer.location.root, at)));
  return new Map([
    ...[...innerCopiesOf(outer.entries.root)].filter(([at]) => stays(at)),
    ...Array.from(
      innerCopiesOf(inner.entries.root),
      ([at, urls]) => [joinPaths(path, at), urls] as const,
    ),
  ]);
}

function formerPlacesAfter(outer: Side, inner: Side, path: Path, head: number): FormerPlace[] {
  const placesOf = ({ wc }: Side): FormerPlace[] => formerPlacesIn(wc.entries.root.properties);
  return [
    ...placesOf(outer).filter((former) => !isWithin(former.path, path)),
    ...placesOf(inner).map((former) => ({ ...former, path: joinPaths(path, former.path) })),
    { path, until: head, place: inner.place },
  ];
}

/** Only in the private local repository can we tell that nobody else works on a URL. */
function isUsedOnlyHere({ wc, url }: Side): boolean {
  const others = knownLocations(wc.context.areas).filter(({ root }) => root !== wc.location.root);
  return (
    !url.readOnly &&
    isInLocalRepository(wc.context, url.url) &&
    !others.flatMap(readableUrls).some((other) => overlaps(other.url, url.url))
  );
}

function encryptionNotices(outer: WorkingCopy, inner: WorkingCopy): Bytes[] {
  if (outer.secrets.isEncrypting() === inner.secrets.isEncrypting()) return [];
  return [
    `all of ${outer.location.root} encrypts its private files now, each from its next change; ` +
      `${commandFor(outer.location, "encrypt", ROOT)} has the next save do it for all`,
  ];
}

function joinSides(outer: Side, inner: Side, path: Path, message: Bytes | undefined): Landed {
  const { context, location } = outer.wc;
  const { repository } = outer;
  const { root, conf, ownRoot } = inner.wc.location;
  commitTarget(outer.wc);
  requireOneRepository(outer, inner);
  requireWithinBoundary(outer.wc, path);
  requireMounted(inner.wc, ROOT);
  const head = repository.prepareCommit();
  refuseWorkOfOthers(outer, inner, path, head);
  requireUpToDate(outer.wc, outer.url, path, head);
  requireUpToDate(inner.wc, inner.url, ROOT, head);
  requireStoredParent(outer, path);
  checkAutosaveList(context, inner.wc.location, inner.wc.location);
  const { patterns, reaching } = patternsAfterJoin(outer.wc, inner.wc, path);
  const notices = [
    ...checkOptions(context, location, inner.wc.location),
    ...checkCommands(inner.wc, ROOT, groupsOf(inner.wc)),
    ...encryptionNotices(outer.wc, inner.wc),
  ];
  if (reaching.length > 0)
    notices.push(
      [`these patterns now ignore new entries in ${root} too:`, ...reaching].join("\n  "),
    );
  if (listFolder(`${conf}/hooks`).length > 0)
    notices.push(`the hooks in ${conf}/hooks no longer run`);

  const [ownTags, tags] = [repository.tags(head), inner.repository.tags(head)];
  for (const [name, revision] of tags)
    if ((ownTags.get(name) ?? revision) !== revision)
      notices.push(
        `${location.root} has its own tag ${name}; in ${root} that was revision ${revision}`,
      );
  const storedRoot = repository.rootProperties(head);
  const wantedRoot = withRootProperties(storedRoot, {
    encrypts: outer.wc.secrets.isEncrypting() || inner.wc.secrets.isEncrypting(),
    innerCopies: innerCopiesAfter(outer.wc, inner.wc, path),
    formerPlaces: formerPlacesAfter(outer, inner, path, head),
    tags: new Map([...tags, ...ownTags]),
  });
  const storedCopy = inner.repository.rootProperties(head);
  const wantedCopy = withRootProperties(storedCopy, NOT_A_ROOT);
  const stored = repository.names.storePath(path);
  if (Names.isDigest(nameOf(stored))) wantedCopy.set(Property.name, Names.spellOut(nameOf(path)));
  const [rootChanges, copyChanges] = [
    changesBetween(storedRoot, wantedRoot),
    changesBetween(storedCopy, wantedCopy),
  ];

  const removes = repository.stat(path, head) !== undefined;
  const operations = new Map<Path, Operation>([
    [outer.place, { properties: rootChanges }],
    [joinPaths(outer.place, stored), { removes, copyOf: inner.place, properties: copyChanges }],
  ]);
  if (isUsedOnlyHere(inner)) operations.set(inner.place, { removes: true });
  else notices.push(`${inner.url.url} stays as it is, for any other working copy of it`);
  // Changes of these that wait for a commit are settled by this revision.
  const settled = (wanted: ReadonlyMap<Bytes, Bytes>): [Bytes, Bytes | null][] =>
    [Property.encrypt, Property.inner].map((name) => [name, wanted.get(name) ?? null]);
  const transfer: Transfer = {
    action: "join",
    path,
    place: inner.place,
    id: randomHex(16),
    after: head,
    rootProperties: new Map([...settled(wantedRoot), ...rootChanges]),
    copyProperties: new Map([...settled(wantedCopy), ...copyChanges]),
    patterns,
    ...carriedSecrets(inner.wc, ROOT, path),
  };
  const usual = `Join ${loggable(ownRoot)} to ${loggable(location.ownRoot)}`;
  const properties = new Map(revisionProperties(message ?? usual))
    .set(RevisionProperty.join, encodeUrlPath(inner.place))
    .set(RevisionProperty.guards, loggedGuards(transfer));
  const landed = runTransfer(outer.wc, inner.wc, transfer, operations, properties);
  for (const notice of notices) context.report({ type: "notice", message: notice });
  return landed;
}

export function join(
  outer: LockedWorkingCopy,
  inner: LockedWorkingCopy,
  message: Bytes | undefined,
): Landed {
  const { root } = inner.location;
  const path = present(relativeTo(root, outer.location.root), "path");
  return inContext(`cannot join ${root}`, () =>
    joinSides(openSide(outer), openSide(inner), path, message),
  );
}
