/** Finds the mirrors of the local repository, which no working copy may version. */
import { hasLocalRepository, localRepository } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { isFolderMirror, type Mirror, readMirrors } from "../../config/mirrors.ts";
import { unless } from "../../model/errors.ts";
import { type Path, relativeTo, ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { isRepository, locationOfUrl } from "../../repo/local/local-folder.ts";
import { isLocalUrl } from "../../svn/url.ts";
import { exists, textOf } from "../../sys/filesystem/files.ts";

/** The file that marks a folder as a mirror, wherever its disk is mounted. */
export const MIRROR_MARK = "conf/fsvs-mirror";

/** Where a mirror lies on this machine; undefined for the URL of a server. */
export function folderOfMirror(mirror: Mirror): Bytes | undefined {
  if (isFolderMirror(mirror)) return mirror;
  return isLocalUrl(mirror) ? locationOfUrl(mirror) : undefined;
}

/** The listed mirrors below `root`. Their paths are not resolved, since a mirror may hang. */
export function mirrorsBelow({ areas }: Context, root: Bytes): Path[] {
  return readMirrors(areas)
    .flatMap((mirror) => folderOfMirror(mirror) ?? [])
    .flatMap((folder) => [...new Set([folder, areas.softroot + folder])])
    .flatMap((folder) => relativeTo(folder, root) ?? [])
    .filter((path) => path !== ROOT);
}

/** Recognises a mirror that the list lacks under this path, or that a server here serves. */
export function isMirror({ areas, options }: Context, folder: Bytes): boolean {
  if (!isRepository(folder)) return false;
  if (exists(`${folder}/${MIRROR_MARK}`)) return true;
  if (!hasLocalRepository(options)) return false;
  const read = (file: Bytes): Bytes => unless(["EACCES"], () => textOf(file)) ?? "";
  const [uuid] = read(`${localRepository(options, areas)}/db/uuid`).split("\n");
  return read(`${folder}/db/revprops/0/0`).includes(`\nsvn:sync-from-uuid\nV 36\n${uuid}\n`);
}
