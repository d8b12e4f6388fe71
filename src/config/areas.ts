/** Finds the configuration folder, the WAA and the local repository. */
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError, unless } from "../model/errors.ts";
import { isWithin } from "../model/path.ts";
import {
  folderOf,
  isFolder,
  isWritable,
  makeFolders,
  modifiedAt,
  realPath,
} from "../sys/filesystem/files.ts";
import { homeFolder } from "../sys/process/home.ts";
import { userId, variable } from "../sys/process/process.ts";
import { Rank, type Options, type Setting } from "./options.ts";

export interface Areas {
  readonly conf: Bytes;
  readonly waa: Bytes;
  /** The softroot with links resolved and no final slash, or "" if there is none. */
  readonly softroot: Bytes;
}

const SYSTEM_CONF = "/etc/fsvs";
const SYSTEM_WAA = "/var/spool/fsvs";
export const SYSTEM_REPOSITORY = "/var/lib/fsvs/repository";

export const absoluteLocation = (location: Bytes): Bytes =>
  (location.startsWith("/") ? location : `${realPath(".")}/${location}`).replace(/(.)\/+$/s, "$1");

function xdgFolder(name: string, belowHome: string): Bytes {
  const named = variable(name);
  if (named?.startsWith("/")) return `${named}/fsvs`;
  const home = homeFolder();
  if (home) return `${home}/${belowHome}/fsvs`;
  throw new FsvsError(`cannot place the fsvs folders: neither HOME nor ${name} is set`);
}

function findSoftroot(options: Options): Bytes {
  const given = options.text("softroot");
  if (given === "") return "";
  if (!isFolder(given)) throw new FsvsError(`the softroot ${given} is not a folder that exists`);
  return realPath(given).replace(/^\/$/, "");
}

function locate(options: Options): Areas {
  const softroot = findSoftroot(options);
  const system = (): boolean =>
    softroot !== "" || userId() === 0 || (isWritable(SYSTEM_CONF) && isWritable(SYSTEM_WAA));
  const area = (name: "conf" | "waa", fallback: () => Bytes): Bytes => {
    const location = absoluteLocation(options.text(name) || fallback());
    return softroot === "" || isWithin(location, softroot) ? location : softroot + location;
  };
  return {
    softroot,
    conf: area("conf", () => (system() ? SYSTEM_CONF : xdgFolder("XDG_CONFIG_HOME", ".config"))),
    waa: area("waa", () => (system() ? SYSTEM_WAA : xdgFolder("XDG_STATE_HOME", ".local/state"))),
  };
}

export const userConfigFolder = (): Bytes | undefined => variable("HOME")?.concat("/.fsvs");

/** Finds the areas, and loads the system's and the user's configuration files into `options`. */
export function loadAreas(options: Options, onMisplaced: (setting: Setting) => void): Areas {
  const { conf } = locate(options);
  options.addFile(`${conf}/config`, Rank.system, onMisplaced);
  const user = userConfigFolder();
  if (user) options.addFile(`${user}/config`, Rank.user, onMisplaced);
  return locate(options);
}

/** Root's areas, if an ordinary user is running with others. */
export const areasOfRoot = ({ conf, softroot }: Areas): Areas | undefined =>
  userId() === 0 || softroot !== "" || conf === SYSTEM_CONF
    ? undefined
    : { conf: SYSTEM_CONF, waa: SYSTEM_WAA, softroot };

/** Throws if we may not enter a folder, which would otherwise look as if it did not exist. */
export function refuseClosedFolder(folder: Bytes): void {
  unless(["ELOOP", "ENAMETOOLONG"], () => modifiedAt(`${folder}/.`));
}

/** Requires folders that the user named to exist, so that a typo does not start a second state. */
export function checkNamedAreas(areas: Areas, options: Options): void {
  // Below a softroot, the folders don't exist until the system has been restored.
  if (areas.softroot !== "") return;
  for (const name of ["conf", "waa"] as const) {
    if (options.text(name) === "" || isFolder(areas[name])) continue;
    refuseClosedFolder(areas[name]);
    const { source } = options.strongest(name);
    throw new FsvsError(`the folder ${areas[name]} (${name}, from ${source}) does not exist`);
  }
}

export function createAreas(areas: Areas): void {
  makeFolders(areas.conf);
  makeFolders(areas.waa, 0o700);
}

/** This is false only for a user who has no home folder and has not set local_repo. */
export const hasLocalRepository = (options: Options): boolean =>
  options.isSet("local_repo") ||
  userId() === 0 ||
  (variable("XDG_DATA_HOME") ?? homeFolder()) !== undefined;

export function localRepository(options: Options, areas: Areas): Bytes {
  const named = options.text("local_repo");
  if (named !== "") return absoluteLocation(named);
  if (userId() === 0) return areas.softroot + SYSTEM_REPOSITORY;
  return `${xdgFolder("XDG_DATA_HOME", ".local/share")}/repository`;
}

/** Creates the default repository's parent folder. If the user named the place, it must exist. */
export function prepareRepositoryParent(options: Options, location: Bytes): void {
  const parent = folderOf(location);
  if (options.text("local_repo") === "") makeFolders(parent, 0o700);
  else if (!isFolder(parent)) {
    throw new FsvsError(
      `cannot create the repository ${location}: the folder ${parent} does not exist`,
    );
  }
}
