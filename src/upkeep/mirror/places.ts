/** Says where a mirror lies, and what lies outside the repository that it copies. */
import type { Context } from "../../config/context.ts";
import { isFolderMirror, type Mirror } from "../../config/mirrors.ts";
import type { Url } from "../../config/urls.ts";
import { isWithin, relativeTo } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { localPlaceOf, locationOfUrl } from "../../repo/local/local-folder.ts";
import { isLocalUrl } from "../../svn/url.ts";
import { mountPoints } from "../../sys/filesystem/mounts.ts";
import { knownLocations, readableUrls } from "../../working-copy/known.ts";

/** The innermost mount point at or above a folder. This does not touch the folder. */
export function mountOf(mirror: Mirror): Bytes | undefined {
  const points = mountPoints();
  if (!points || !isFolderMirror(mirror)) return undefined;
  // In a chroot, / may be no mount point.
  return ["/", ...points]
    .filter((point) => relativeTo(mirror, point) !== undefined)
    .sort((one, other) => other.length - one.length)[0];
}

/** Names the working copies of other repositories, which "up to date" might seem to include. */
export function reportUncovered({ areas, report }: Context, source: Bytes): void {
  // Below a softroot, a URL may be written from inside it.
  const isCopied = ({ url }: Url): boolean =>
    isLocalUrl(url) &&
    (isWithin(areas.softroot + locationOfUrl(url), source) || localPlaceOf(url)?.folder === source);
  for (const location of knownLocations(areas)) {
    const urls = readableUrls(location);
    if (urls.length === 0 || urls.some(isCopied)) continue;
    const message = `no mirror gets the history of ${location.root}, which goes to ${urls[0]?.url}`;
    report({ type: "notice", message });
  }
}
