/** The repository behind a file:// URL, as a folder. */
import type { Bytes } from "../../model/text/bytes.ts";
import { below, type Path } from "../../model/path.ts";
import { decodeUrlPath, isLocalUrl } from "../../svn/url.ts";
import { exists, folderOf, realPath } from "../../sys/filesystem/files.ts";

export interface LocalPlace {
  /** Absolute, without links. */
  readonly folder: Bytes;
  /** From the root of the repository, spelled as that stores it. */
  readonly path: Path;
}

export const isRepository = (folder: Bytes): boolean =>
  exists(`${folder}/format`) && exists(`${folder}/db`);

/** How many revisions FSFS keeps in one folder, from the text of db/format; undefined for all. */
export const shardSizeIn = (format: Bytes): string | undefined =>
  /^layout sharded (\d+)/m.exec(format)?.[1];

export const locationOfUrl = (url: Bytes): Bytes =>
  decodeUrlPath(url.replace(/^file:\/\/[^/]*/i, "")).replace(/(\/+\.?(?=\/|$))+/g, "") || "/";

/** Undefined for the URL of a server, and for one that leads into no repository. */
export function localPlaceOf(url: Bytes): LocalPlace | undefined {
  if (!isLocalUrl(url)) return undefined;
  const location = locationOfUrl(url);
  for (let folder = location; folder !== "/"; folder = folderOf(folder)) {
    if (isRepository(folder)) return { folder: realPath(folder), path: below(location, folder) };
  }
  return undefined;
}
