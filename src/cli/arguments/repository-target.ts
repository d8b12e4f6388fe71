/** Finds the local repository that archive, purge or prune works on. */
import { existingFolder } from "../../config/location.ts";
import { looksLikeUrl, parseUrlSpec } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { isRepository, localPlaceOf, type LocalPlace } from "../../repo/local/local-folder.ts";
import { encodeUrlPath, isLocalUrl } from "../../svn/url.ts";
import { soleUrl } from "./chosen-urls.ts";
import type { Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { findTargets } from "./targets.ts";

export const urlOfFolder = (location: Bytes): Bytes => `file://${encodeUrlPath(location)}`;

export function givenUrl({ flags }: Invocation, argument: Bytes): Bytes {
  const { url } = parseUrlSpec(argument);
  if (url === undefined || flags.has("url")) throw new FsvsError("give a URL or -u, not both");
  return url;
}

/**
 * The URL that the argument means. It may be a URL, a repository's folder or the root of a working
 * copy. Without one, the current working copy is meant.
 */
export function targetUrl(invocation: Invocation, urlOf = soleUrl): Bytes {
  const [argument] = invocation.args;
  if (argument !== undefined && looksLikeUrl(argument)) return givenUrl(invocation, argument);
  if (argument !== undefined && isRepository(existingFolder(argument)))
    return givenUrl(invocation, urlOfFolder(existingFolder(argument)));
  const { location, paths } = findTargets(invocation);
  if (argument !== undefined && paths[0] !== ROOT)
    throw new FsvsError(`${argument} is neither a repository nor the root of a working copy`);
  return reading(invocation, location, (wc) => urlOf(invocation, wc));
}

/** `remedy` completes "on the server, its administrator can ...". */
export function refuseRemote(url: Bytes, verb: string, remedy: string): void {
  if (isLocalUrl(url)) return;
  throw new FsvsError(
    `cannot ${verb} ${url}: that needs the repository's own files, and they are on a server`,
    `on the server, its administrator can ${remedy}`,
  );
}

export function requireLocal(url: Bytes, verb: string, remedy: string): LocalPlace {
  refuseRemote(url, verb, remedy);
  const place = localPlaceOf(url);
  if (place) return place;
  throw new FsvsError(`cannot ${verb} ${url}: there is no repository`);
}
