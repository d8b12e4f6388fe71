/** Writes and loads a local repository in Subversion's dump format. */
import type { Context } from "../config/context.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError, inContext } from "../model/errors.ts";
import { absolute, nameOf } from "../model/path.ts";
import { STAGED_PREFIX } from "../model/step.ts";
import { isRepository } from "../repo/local/local-folder.ts";
import { createRepository } from "../svn/local/create-repository.ts";
import { FsRepository } from "../svn/local/fs-repository.ts";
import type { Sink } from "../sys/filesystem/file.ts";
import {
  exists,
  flushFolder,
  folderOf,
  isFolder,
  listFolder,
  makeFolders,
  realPath,
  removeFolder,
  renameFile,
} from "../sys/filesystem/files.ts";
import { md5Of } from "../sys/libraries/hash.ts";
import { withFolderLock, RepositoryReplacement } from "./replace-repository.ts";

export function writeDump(folder: Bytes, last: number, sink: Sink): void {
  FsRepository.use(folder, (repository) => repository.dump(last, sink));
}

function load(repository: FsRepository): void {
  inContext("cannot load the dump on standard input", () => repository.loadStandardInput());
}

function requireEmpty(repository: FsRepository, folder: Bytes): void {
  if (repository.head() === 0) return;
  throw new FsvsError(
    `cannot load into ${folder}: that repository has revisions already`,
    "name a new folder, or move the repository away first",
  );
}

/** Replaces only the history, since an empty repository may already have hooks and settings. */
function loadIntoEmpty(context: Context, folder: Bytes): void {
  RepositoryReplacement.use(folder, context, (replacement) => {
    FsRepository.use(folder, (old) => requireEmpty(old, folder));
    replacement.replace({
      build: load,
      catchUp(_, old) {
        requireEmpty(old, folder);
        return [];
      },
    });
  });
}

/** The temporary name is the same each time, so the next run removes what a killed one left. */
function loadIntoNew(context: Context, folder: Bytes): void {
  const parent = folderOf(folder);
  const temporary = absolute(parent, `${STAGED_PREFIX}${md5Of(nameOf(folder)).slice(0, 16)}-0`);
  const obstacle = `another fsvs is loading a repository in ${parent}`;
  withFolderLock(parent, context, obstacle, (lock) => {
    removeFolder(temporary);
    try {
      makeFolders(temporary, 0o700);
      createRepository(temporary);
      FsRepository.use(temporary, load);
      FsRepository.use(temporary, (fresh) => fresh.verify(0));
      lock.flushFilesystem();
      renameFile(temporary, folder);
      flushFolder(parent);
    } finally {
      removeFolder(temporary);
    }
  });
}

/**
 * Loads the dump on standard input, either completely or not at all. Returns the latest revision.
 */
export function loadDump(context: Context, given: Bytes): number {
  if (!isFolder(folderOf(given)))
    throw new FsvsError(`cannot create ${given}: the folder ${folderOf(given)} does not exist`);
  const folder = exists(given)
    ? realPath(given)
    : absolute(realPath(folderOf(given)), nameOf(given));
  if (isRepository(folder)) loadIntoEmpty(context, folder);
  else if (exists(folder) && (!isFolder(folder) || listFolder(folder).length > 0))
    throw new FsvsError(
      `cannot load into ${given}: it is not a repository, and not an empty folder`,
    );
  else loadIntoNew(context, folder);
  return FsRepository.use(folder, (repository) => repository.head());
}
