/**
 * Finds the working copy that holds a machine's settings of fsvs, usually /etc or /. It is restored
 * first, because it says how to restore the others.
 */
import type { Areas } from "../../config/areas.ts";
import { locationOf } from "../../config/location.ts";
import { applyUrlSpec, parseUrlSpec, readUrls, type Url } from "../../config/urls.ts";
import {
  absolute,
  below,
  isWithin,
  join,
  nameOf,
  namesOf,
  type Path,
  relativeTo,
  ROOT,
} from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { localPlaceOf } from "../../repo/local/local-folder.ts";
import { canonicalUrl, decodeUrlPath, isLocalUrl } from "../../svn/url.ts";
import { makeFolders, removeFolder, replaceFile } from "../../sys/filesystem/files.ts";
import { type Backup, localPathOfEtc } from "./backup.ts";

/** A working copy as the machine had it. */
export interface StoredCopy {
  /** Its root, from that of the machine. */
  readonly path: Path;
  readonly urls: readonly Url[];
}

/** Makes a list of URLs in which the first is the highest layer. */
export const urlList = (urls: readonly Bytes[]): Url[] =>
  urls.reduce<Url[]>((list, url) => applyUrlSpec(list, parseUrlSpec(url), new Map()), []);

/** The paths that a URL may stand for in a repository whose root is unknown, the longest first. */
function possiblePaths(url: Bytes): Path[] {
  const names = namesOf(decodeUrlPath(canonicalUrl(url).split("/").slice(3).join("/")));
  return names.map((_, start) => names.slice(start).join("/"));
}

/**
 * Returns the working copy, and copies into the new `folder` those of its settings that are needed
 * before it is restored.
 */
export function findSettings(backup: Backup, areas: Areas, folder: Bytes): StoredCopy {
  const top = areas.softroot || "/";
  const conf = relativeTo(areas.conf, top) ?? ROOT;
  const idOf = (path: Path): Bytes => nameOf(locationOf(areas, absolute(top, path)).conf);

  /** Reads the settings of the working copy at `path`, taking `stored` for its tree. */
  const storedUrls = (path: Path, stored: Path): Url[] => {
    const id = idOf(path);
    removeFolder(folder);
    makeFolders(`${folder}/${id}`);
    for (const name of ["config", `${id}/config`, `${id}/Urls`]) {
      const data = backup.read(join(join(stored, below(conf, path)), name));
      if (data) replaceFile(`${folder}/${name}`, [data]);
    }
    return readUrls(locationOf({ ...areas, conf: folder }, absolute(top, path)));
  };
  const foundAt = (path: Path, stored: Path, otherwise: readonly Bytes[]): StoredCopy => {
    const urls = storedUrls(path, stored);
    const texts = urls.map(({ url }) => url);
    if (backup.recognise(texts, stored)) return { path, urls };
    backup.recognise(otherwise, stored);
    return { path, urls: urlList(otherwise) };
  };

  const holder = [...backup.innerCopies()].find(([path]) => isWithin(conf, path));
  const etc = localPathOfEtc(backup.system);
  if (!holder) {
    const isEtcIgnored = isWithin(conf, "etc") && !backup.has(join(backup.system, "etc"));
    const [path, stored] = isEtcIgnored ? ["etc", etc] : [ROOT, backup.system];
    return foundAt(path, stored, [backup.urlOf(stored)]);
  }
  const [path, urls] = holder;
  for (const url of urls) {
    const isLost = isLocalUrl(url) && !localPlaceOf(url);
    // A tree that has moved to another repository may have left an outdated one at the same path.
    // So the stored settings must name this very URL, unless that leads nowhere.
    const stored = possiblePaths(url).find((candidate) => {
      if (!backup.has(candidate)) return false;
      const own = storedUrls(path, candidate);
      return (
        own.some((known) => known.url === url) || (isLost && (own.length > 0 || candidate === etc))
      );
    });
    if (stored === undefined) continue;
    backup.recognise([url], stored);
    return foundAt(path, stored, urls);
  }
  removeFolder(folder);
  return { path, urls: urlList(urls) };
}
