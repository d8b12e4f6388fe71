/** Finds the folder of the repository behind a file:// URL. */
import type { Bytes } from "../../model/text/bytes.ts";
import { below, type Path } from "../../model/path.ts";
import { decodeUrlPath, isLocalUrl } from "../../svn/url.ts";
import { exists, folderOf, realPath } from "../../sys/filesystem/files.ts";

export interface LocalPlace {
  /** An absolute path with links resolved. */
  readonly folder: Bytes;
  /** The URL's path from the root of the repository, in its stored spelling. */
  readonly path: Path;
}

export const isRepository = (folder: Bytes): boolean =>
  exists(`${folder}/format`) && exists(`${folder}/db`);

export const locationOfUrl = (url: Bytes): Bytes =>
  decodeUrlPath(url.replace(/^file:\/\/[^/]*/i, "")).replace(/(\/+\.?(?=\/|$))+/g, "") || "/";

/** Returns undefined for a server's URL, and for a file:// URL that is not inside a repository. */
export function localPlaceOf(url: Bytes): LocalPlace | undefined {
  if (!isLocalUrl(url)) return undefined;
  const location = locationOfUrl(url);
  for (let folder = location; folder !== "/"; folder = folderOf(folder)) {
    if (isRepository(folder)) return { folder: realPath(folder), path: below(location, folder) };
  }
  return undefined;
}
