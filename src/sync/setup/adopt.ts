/** Gives a tree that was moved the state and the settings that it had at its old place. */
import { userConfigFolder } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { isWorkingCopy, type Location, locationOf } from "../../config/location.ts";
import { readUrls, type Url, writeUrls } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { absolute, nameOf, relativeTo } from "../../model/path.ts";
import { localPlaceOf, locationOfUrl } from "../../repo/local/local-folder.ts";
import { escapeGlob } from "../../scan/patterns/glob.ts";
import { readPatterns, writePatterns } from "../../scan/patterns/pattern-list.ts";
import type { Pattern } from "../../scan/patterns/pattern.ts";
import { encodeUrlPath, isLocalUrl } from "../../svn/url.ts";
import {
  flushFolder,
  isFolder,
  listFolder,
  makeFolders,
  readIfPresent,
  removeFolder,
  renameFile,
} from "../../sys/filesystem/files.ts";
import { isOriginalList } from "../../waa/original/original-list.ts";
import { listFile, WaaLock } from "../../waa/store.ts";
import { handBackState } from "../../working-copy/hand-back.ts";
import { knownLocations, noteRoot } from "../../working-copy/known.ts";
import { entriesAt, hasLeft, holdsTree } from "../../working-copy/identity/moved-trees.ts";

/** Maps a path below the old root to the same path below the new one. */
function movedPlace(place: Bytes, from: Bytes, to: Bytes): Bytes | undefined {
  const path = relativeTo(place, from);
  return path === undefined ? undefined : absolute(to, path);
}

/**
 * Updates the URL of a repository that moved with the tree. Its identity is
 * checked when it is opened.
 */
function movedUrl(url: Url, from: Bytes, to: Bytes): Url {
  const place =
    isLocalUrl(url.url) && !localPlaceOf(url.url)
      ? movedPlace(locationOfUrl(url.url), from, to)
      : undefined;
  const moved = place === undefined ? url.url : `file://${encodeUrlPath(place)}`;
  return localPlaceOf(moved) ? { ...url, url: moved } : url;
}

/**
 * Rewrites an absolute pattern below the old root as a relative one, which works
 * wherever the root is.
 */
function relativePattern(pattern: Pattern, { root, ownRoot }: Location): Pattern {
  const start = pattern.text.search(/\.?\/|[A-Z]+:/);
  const body = pattern.text.slice(start);
  const prefix = [root, ownRoot]
    .flatMap((name) => [name, escapeGlob(name)])
    .find((name) => body.startsWith(`${name}/`));
  return start < 0 || prefix === undefined
    ? pattern
    : { ...pattern, text: `${pattern.text.slice(0, start)}.${body.slice(prefix.length)}` };
}

/** Moves all files but the lock from one folder to another. The file named `last` is moved last. */
function moveContents(from: Bytes, to: Bytes, mode: number, last: Bytes): void {
  const names = listFolder(from).filter((name) => name !== "lock");
  if (names.length > 0) makeFolders(to, mode);
  for (const name of [
    ...names.filter((other) => other !== last),
    ...names.filter((other) => other === last),
  ]) {
    removeFolder(`${to}/${name}`);
    renameFile(`${from}/${name}`, `${to}/${name}`);
  }
  if (names.length > 0) flushFolder(to);
}

/**
 * Moves one working copy's state. The settings move last, in one rename that makes the new place a
 * working copy, so an interrupted run can be repeated.
 */
function adoptOne(
  context: Context,
  old: Location,
  location: Location,
  from: Bytes,
  to: Bytes,
): void {
  const wait = {
    subject: old.root,
    seconds: context.options.number("lock_timeout"),
    onWait: () => undefined,
  };
  const locks = [old, location].map((place) => WaaLock.acquire(place, wait));
  try {
    writePatterns(
      old,
      readPatterns(old, context.warnings).map((pattern) => relativePattern(pattern, old)),
    );
    writeUrls(
      old,
      readUrls(old).map((url) => movedUrl(url, from, to)),
    );
    moveContents(old.waa, location.waa, 0o700, "dir");
    const user = userConfigFolder();
    if (user)
      moveContents(`${user}/${nameOf(old.conf)}`, `${user}/${nameOf(location.conf)}`, 0o755, "");
    removeFolder(location.conf);
    renameFile(old.conf, location.conf);
    noteRoot(location);
    flushFolder(context.areas.conf);
    handBackState(context.areas, location);
  } finally {
    for (const lock of locks) lock.release();
  }
}

function checkMoved({ areas }: Context, old: Location, location: Location): void {
  if (isWorkingCopy(areas, location.root))
    throw new FsvsError(`${location.root} is a working copy already`);
  if (!isWorkingCopy(areas, old.root)) throw new FsvsError(`${old.root} was not a working copy`);
  const data = readIfPresent(listFile(old));
  if (data && isOriginalList(data))
    throw new FsvsError(
      `the state of ${old.root} is still that of FSVS 1.2, which is tied to its path`,
      "move the tree back, commit or update there once, and move it again",
    );
  const entries = entriesAt(areas, old);
  if (entries && !hasLeft(old, entries))
    throw new FsvsError(`the working copy is still at ${old.root}`, "remove or rename that first");
  if (entries && !holdsTree(location.root, entries))
    throw new FsvsError(
      `${location.root} does not hold the tree that was at ${old.root}`,
      "name the directory that it was moved to",
    );
}

/** Returns the working copies that were adopted: the one at `to`, and those inside it. */
export function adoptMovedTree(context: Context, from: Bytes, to: Bytes): Location[] {
  const { areas } = context;
  const outer = [locationOf(areas, from), locationOf(areas, to)] as const;
  checkMoved(context, ...outer);
  const inner = knownLocations(areas).flatMap((old) => {
    const root = old.root === from ? undefined : movedPlace(old.root, from, to);
    const hasMoved =
      root !== undefined &&
      isFolder(root) &&
      !isWorkingCopy(areas, root) &&
      hasLeft(old, entriesAt(areas, old));
    return hasMoved ? [[old, locationOf(areas, root)] as const] : [];
  });
  return [...inner, outer].map(([old, location]) => {
    adoptOne(context, old, location, from, to);
    return location;
  });
}
