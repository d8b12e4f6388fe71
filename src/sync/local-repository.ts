/** The repository on this machine that takes the saves of directories without a URL. */
import { localRepository, prepareRepositoryParent } from "../config/areas.ts";
import type { Context } from "../config/context.ts";
import type { Bytes } from "../model/bytes.ts";
import { FsvsError, hasCode } from "../model/errors.ts";
import { absolute, nameOf } from "../model/path.ts";
import { STAGED_PREFIX } from "../model/step.ts";
import { createRepository } from "../svn/create-repository.ts";
import {
  exists,
  folderOf,
  isFolder,
  listFolder,
  makeFolders,
  realPath,
  removeFolder,
  renameFile,
} from "../sys/files.ts";
import { randomHex } from "../sys/process.ts";

/**
 * Returns its real location. A new one is built under another name first, so that a crash leaves
 * no half-made repository in its place.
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
    // Another save was quicker.
    if (!hasCode(error, "ENOTEMPTY", "EEXIST")) throw error;
  }
  return location;
}
