/**
 * Notes that an import is under way. Until it ends, the URL holds some old commit of git's: an
 * update would put that into the tree, and after a commit the rest could never follow.
 */
import type { Location } from "../../config/location.ts";
import type { Url } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { removeFile, replaceFile, textOf } from "../../sys/filesystem/files.ts";

const noteFile = ({ waa }: Location): Bytes => `${waa}/import`;

/** `source` is the value of --from. */
export function noteImport(location: Location, { url }: Url, source: string): void {
  replaceFile(noteFile(location), [toBuffer(`${source} ${url}\n`)]);
}

export function clearImportNote(location: Location): void {
  removeFile(noteFile(location));
}

/** An import into a new URL does not hold up the one that the working copy still has. */
export function refuseUnfinishedImport(location: Location, urls: readonly Url[]): void {
  const [, source, noted] = /^(\w+) (.*)\n$/s.exec(textOf(noteFile(location))) ?? [];
  if (!urls.some(({ url }) => url === noted)) return;
  const root = shellWord(location.root);
  throw new FsvsError(
    `an import into ${location.root} was cut short`,
    `"fsvs import --from ${source} ${root}" finishes it; ` +
      `to go on without the rest of git's history, run "fsvs sync-repos ${root}"`,
  );
}
