/**
 * Tracks the nested working copies that an outer one leaves out. They are listed in a property of
 * its root, so that the list survives the loss of the WAA and a restore can name them.
 */
import type { Context } from "../../config/context.ts";
import { isForgotten, isWorkingCopy, locationOf } from "../../config/location.ts";
import { currentProperties, type Entry, NO_URL, withPending } from "../../model/entry.ts";
import { EntryError, unless } from "../../model/errors.ts";
import {
  absolute,
  dotted,
  inScopes,
  inTreeOrder,
  isLegalName,
  isWithin,
  namesOf,
  parentOf,
  type Path,
  relativeTo,
  ROOT,
  type Scope,
  topmost,
} from "../../model/path.ts";
import { type Properties, Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { isIgnored } from "../../scan/new-entries.ts";
import { decodeUrlPath, encodeUrlPath } from "../../svn/url.ts";
import { isFolder, listFolder } from "../../sys/filesystem/files.ts";
import { formerPlacesIn, isUrlOf } from "../identity/former-places.ts";
import { knownLocations, readableUrls } from "../known.ts";
import type { VersionedTree } from "../versioned-tree.ts";
import type { Exclusion } from "./boundary.ts";

/** The URLs of each inner working copy, by its path. */
export type InnerCopies = ReadonlyMap<Path, readonly Bytes[]>;

/**
 * Parses the property. Each line has a percent-encoded path and then its URLs, separated by spaces.
 */
export function innerCopiesIn(properties: Properties): InnerCopies {
  const lines = (properties.get(Property.inner) ?? "").split("\n").map((line) => line.split(" "));
  return new Map(
    lines
      .map(([path = "", ...urls]) => [decodeUrlPath(path), urls] as const)
      .filter(([path]) => path.split("/").every(isLegalName)),
  );
}

export const innerCopiesOf = (root: Entry): InnerCopies => innerCopiesIn(currentProperties(root));

/** Returns the root entry with this list as a pending property. */
export function withInnerCopies(root: Entry, copies: InnerCopies): Entry {
  const value = inTreeOrder(copies, ([path]) => path)
    .map(([path, urls]) => `${[encodeUrlPath(path), ...urls].join(" ")}\n`)
    .join("");
  const pending = new Map(root.pendingProperties);
  if (value === (root.properties.get(Property.inner) ?? "")) pending.delete(Property.inner);
  else pending.set(Property.inner, value || null);
  return withPending(root, pending);
}

/** Finds the working copies inside the scopes, except those that a pattern ignores anyway. */
export function findInnerCopies(wc: VersionedTree, scopes: readonly Scope[]): InnerCopies {
  const found = new Map<Path, Bytes[]>();
  for (const location of knownLocations(wc.context.areas)) {
    const path = relativeTo(location.root, wc.location.root);
    if (path === undefined || path === ROOT || !inScopes(path, scopes)) continue;
    if (isIgnored(wc.tree, wc.entries, wc.rules(), path) || !isFolder(location.root)) continue;
    found.set(
      path,
      readableUrls(location).map(({ url }) => url.replaceAll(" ", "%20")),
    );
  }
  return found;
}

function leftOutNotice(wc: VersionedTree, path: Path): Bytes {
  const notice = `${dotted(path)} is a working copy of its own, and is left out of this one from now on`;
  return wc.entries.get(path) ? `${notice}; what was stored of it stays as it is` : notice;
}

/**
 * Excludes the working copies inside the scopes, with a notice the first time. If the list has
 * changed, it returns the root entry to save.
 */
export function excludeInnerCopies(wc: VersionedTree, scopes: readonly Scope[]): Entry | undefined {
  const { root } = wc.entries;
  const listed = innerCopiesOf(root);
  const found = new Map(findInnerCopies(wc, scopes));
  // Listing one of these again would undo the join for the machine that made it.
  for (const { top } of joinedElsewhere(wc)) if (!listed.has(top)) found.delete(top);
  const say = (message: Bytes): void => wc.context.report({ type: "notice", message });
  for (const path of found.keys()) if (!listed.has(path)) say(leftOutNotice(wc, path));
  wc.boundary.narrow(Array.from(found.keys(), (top) => ({ top, reason: "inner" })));
  const hasChanged = [...found].some(([path, urls]) => listed.get(path)?.join() !== urls.join());
  return hasChanged ? withInnerCopies(root, new Map([...listed, ...found])) : undefined;
}

/** Whether a versioned directory has got a URL in the same repository, as a split gives it. */
function seemsSplitOff({ entries, state }: VersionedTree, path: Path): boolean {
  const [inner] = innerCopiesOf(entries.root).get(path) ?? [];
  const own = state.urls.get(entries.get(path)?.url ?? NO_URL);
  if (inner === undefined || !own?.identity) return false;
  const top = namesOf(own.identity.path).reduce(parentOf, own.url);
  return isWithin(inner, top);
}

/**
 * Returns an error for each excluded directory that is no working copy on this machine,
 * since nothing stores its files, unless `forget` has asked for that. We don't include it
 * unasked, because the pipes for its secrets are unknown.
 */
export function abandonedInnerCopies(wc: VersionedTree, scopes: readonly Scope[]): EntryError[] {
  const { areas } = wc.context;
  return topmost(innerCopiesOf(wc.entries.root).keys()).flatMap((path) => {
    const folder = absolute(wc.location.root, path);
    if (!inScopes(path, scopes) || isWorkingCopy(areas, folder) || isForgotten(areas, folder))
      return [];
    const stat = unless(["EACCES"], () => wc.tree.stat(path));
    if (
      !stat ||
      (stat.kind === "directory" && unless(["EACCES"], () => listFolder(folder))?.length === 0)
    )
      return [];
    const message = `${dotted(path)} is left out as a working copy of its own, but is none on this machine`;
    const word = shellWord(folder);
    const alone = seemsSplitOff(wc, path)
      ? `if it was split off on another machine, "fsvs split ${word}" does the same here`
      : `to store it by itself, "fsvs save ${word}"`;
    return new EntryError(path, message, `to store it here, run "fsvs add ${word}"; ${alone}`);
  });
}

/** After a restore, names the working copies that it does not include. */
export function reportInnerCopies({ report }: Context, root: Entry | undefined): void {
  for (const [path, urls] of root ? innerCopiesOf(root) : []) {
    const message = `${dotted(path)} is a working copy of its own, and is restored from ${urls.join(" and ")}`;
    report({ type: "notice", message });
  }
}

/** The directories that another machine has joined, but that still use their own URL here. */
export function joinedElsewhere({ entries, context, location }: VersionedTree): Exclusion[] {
  return formerPlacesIn(entries.root.properties).flatMap((former) => {
    const inner = locationOf(context.areas, absolute(location.root, former.path));
    const isApart =
      former.path !== ROOT && readableUrls(inner).some(({ url }) => isUrlOf(former, url));
    return isApart ? { top: former.path, reason: "inner" } : [];
  });
}

/** Gives the true reason for the exclusions that end once an update has brought these `roots`. */
export function withNewlyJoined(
  { context, location }: VersionedTree,
  roots: readonly Entry[],
  exclusions: readonly Exclusion[],
): Exclusion[] {
  const isJoined = (top: Path): boolean =>
    !isWorkingCopy(context.areas, absolute(location.root, top)) &&
    roots.some(
      (root) =>
        !innerCopiesOf(root).has(top) &&
        formerPlacesIn(root.properties).some(({ path }) => path === top),
    );
  return exclusions.map(({ top, reason }) => ({
    top,
    reason: reason === "inner" && isJoined(top) ? "newlyJoined" : reason,
  }));
}

export const innerExclusions = (root: Entry): Exclusion[] =>
  Array.from(innerCopiesOf(root).keys(), (top) => ({ top, reason: "inner" }));
