/** Creates the local repository, in which `save` stores directories that have no URL. */
import { localRepository, prepareRepositoryParent } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import type { Url } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError, hasCode } from "../../model/errors.ts";
import { absolute, nameOf } from "../../model/path.ts";
import { STAGED_PREFIX } from "../../model/step.ts";
import { localPlaceOf } from "../../repo/local/local-folder.ts";
import { createRepository } from "../../svn/local/create-repository.ts";
import {
  exists,
  folderOf,
  isFolder,
  listFolder,
  makeFolders,
  realPath,
  removeFolder,
  renameFile,
} from "../../sys/filesystem/files.ts";
import { randomHex } from "../../sys/process/process.ts";
import { isInLocalRepository } from "../../working-copy/identity/identity.ts";
import { knownLocations, readableUrls } from "../../working-copy/known.ts";

/** Reports the working copies whose history was in a local repository that is now gone. */
export function reportLostRepository(context: Context): void {
  const usesLost = ({ url }: Url): boolean =>
    isInLocalRepository(context, url) && !localPlaceOf(url);
  const folder = localRepository(context.options, context.areas);
  const users = knownLocations(context.areas).filter((location) =>
    readableUrls(location).some(usesLost),
  );
  if (users.length === 0) return;
  const message =
    `the local repository ${folder} is gone, and a new one is started; it held the history of ` +
    `${users.map(({ root }) => root).join(", ")}: run "fsvs relocate URL" there if it was moved, or "fsvs sync-repos" if it is lost`;
  context.report({ type: "notice", message });
}

/**
 * Creates the local repository if necessary, and returns its real path. It is built under a
 * temporary name, so that a crash leaves no half-made repository.
 */
export function ensureRepository({ options, areas }: Context): Bytes {
  const given = localRepository(options, areas);
  if (exists(`${given}/format`)) return realPath(given);
  prepareRepositoryParent(options, given);
  const location = isFolder(given)
    ? realPath(given)
    : absolute(realPath(folderOf(given)), nameOf(given));
  if (exists(location) && (!isFolder(location) || listFolder(location).length > 0)) {
    throw new FsvsError(
      `${given} is not a repository, and not an empty folder`,
      "name another place with -o local_repo=DIR",
    );
  }
  const temporary = `${folderOf(location)}/${STAGED_PREFIX}${randomHex(8)}-0`;
  try {
    makeFolders(temporary, 0o700);
    createRepository(temporary);
    renameFile(temporary, location);
  } catch (error) {
    removeFolder(temporary);
    // These two errors mean that another save created it first, which is fine.
    if (!hasCode(error, "ENOTEMPTY", "EEXIST")) throw error;
  }
  return location;
}
