/** Finds the working copy that a path belongs to, and the folders that hold its state. */
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError, unless } from "../model/errors.ts";
import { absolute, nameOf, relativeTo } from "../model/path.ts";
import { exists, folderOf, isFolder, realPath } from "../sys/filesystem/files.ts";
import { md5Of } from "../sys/libraries/hash.ts";
import { refuseClosedFolder, userConfigFolder, type Areas } from "./areas.ts";
import type { Context } from "./context.ts";
import { Rank, type Setting } from "./options.ts";

export interface Location {
  /** An absolute path with links resolved. */
  readonly root: Bytes;
  /** The root without the softroot in front. */
  readonly ownRoot: Bytes;
  readonly conf: Bytes;
  readonly waa: Bytes;
}

const withoutSoftroot = (areas: Areas, location: Bytes): Bytes => {
  const inside = areas.softroot === "" ? undefined : relativeTo(location, areas.softroot);
  return inside === undefined ? location : `/${inside}`;
};

const idOf = (areas: Areas, location: Bytes): string => md5Of(withoutSoftroot(areas, location));

/** Returns the WAA folder for an absolute path. FSVS 1.2 has one per entry with properties too. */
export function waaFolderOf(areas: Areas, location: Bytes): Bytes {
  const id = idOf(areas, location);
  return `${areas.waa}/${id.slice(0, 2)}/${id.slice(2, 4)}/${id.slice(4)}`;
}

export const locationOf = (areas: Areas, root: Bytes): Location => ({
  root,
  ownRoot: withoutSoftroot(areas, root),
  conf: `${areas.conf}/${idOf(areas, root)}`,
  waa: waaFolderOf(areas, root),
});

export const isWorkingCopy = (areas: Areas, root: Bytes): boolean =>
  exists(`${areas.conf}/${idOf(areas, root)}/Urls`);

/** `forget` gives a working copy's list of URLs this name, and leaves its other settings. */
export const forgottenUrlsFile = ({ conf }: Location): Bytes => `${conf}/Urls.forgotten`;

/** Its entry list is set aside too, so that a checkout in the same place starts afresh. */
export const forgottenListFile = ({ waa }: Location): Bytes => `${waa}/dir.forgotten`;

export const isForgotten = (areas: Areas, root: Bytes): boolean =>
  exists(forgottenUrlsFile(locationOf(areas, root))) && !isWorkingCopy(areas, root);

/** Finds the innermost working copy that contains an absolute path. */
export function enclosingWorkingCopy(areas: Areas, location: Bytes): Location | undefined {
  for (let root = location; ; root = folderOf(root)) {
    // Stop outside the softroot, where a path would be mistaken for the same path inside it.
    if (areas.softroot !== "" && relativeTo(root, areas.softroot) === undefined) return undefined;
    if (isWorkingCopy(areas, root)) return locationOf(areas, root);
    if (root === "/") return undefined;
  }
}

function resolveFolder(given: Bytes): Bytes {
  const found = unless(["ENOENT", "ENOTDIR", "ENAMETOOLONG"], () => realPath(given));
  if (found !== undefined) return found;
  if (given === ".") throw new FsvsError("the current directory no longer exists");
  return resolveLast(given.replace(/\/+$/, ""));
}

function resolveLast(given: Bytes): Bytes {
  const parent = resolveFolder(given.includes("/") ? folderOf(given) : ".");
  const name = nameOf(given);
  if (name === "..") return folderOf(parent);
  return name === "." ? parent : absolute(parent, name);
}

/**
 * Turns an argument into an absolute path, which need not exist. Links among its folders are
 * followed. A link in the last position is followed only if it lies outside every working copy.
 */
export function resolveArgument(areas: Areas, given: Bytes): Bytes {
  if (given === "") throw new FsvsError("an empty argument is not a path");
  if (given === "." || given.endsWith("/")) return resolveFolder(given);
  const location = resolveLast(given);
  return enclosingWorkingCopy(areas, location) ? location : resolveFolder(given);
}

export function existingFolder(given: Bytes): Bytes {
  if (isFolder(given)) return realPath(given);
  refuseClosedFolder(given);
  throw new FsvsError(`${given} ${exists(given) ? "is not a directory" : "does not exist"}`);
}

export const misplacedNotice = ({ name, source }: Setting): Bytes =>
  `${source}: the option ${name} has no effect in this file, as it says where the file is`;

/** Adds the configuration files of one working copy to the options. */
export function loadWorkingCopyOptions({ options, report }: Context, location: Location): void {
  const onMisplaced = (setting: Setting): void =>
    report({ type: "notice", message: misplacedNotice(setting) });
  options.addFile(`${location.conf}/config`, Rank.workingCopy, onMisplaced);
  const user = userConfigFolder();
  if (!user) return;
  options.addFile(`${user}/${nameOf(location.conf)}/config`, Rank.userWorkingCopy, onMisplaced);
}
