/**
 * Puts a whole history into a folder. It is built in a private folder there, and only then moved
 * into place. The folder itself is never renamed, since it may be a mount point.
 */
import { FsvsError, inContext, succeeds, unless } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { STAGED_PREFIX } from "../../model/step.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { isRepository } from "../../repo/local/local-folder.ts";
import { createRepository } from "../../svn/local/create-repository.ts";
import { attributesOf } from "../../sys/filesystem/attributes.ts";
import { exchange } from "../../sys/filesystem/exchange.ts";
import {
  exists,
  flushFolder,
  folderOf,
  isFolder,
  listFolder,
  makeFolders,
  openFile,
  readFile,
  removeFolder,
  renameFile,
  replaceFile,
  withPrivateFolder,
} from "../../sys/filesystem/files.ts";
import { flushInSteps } from "../../sys/filesystem/write-back.ts";
import { userId } from "../../sys/process/process.ts";
import { filesBelow } from "./revision-files.ts";

/** No scan versions this name. It is always the same, so a run removes what a killed one left. */
export const STAGING = `${STAGED_PREFIX}${"0".repeat(16)}-0`;

/** What a repository has beside db. */
const FRAME = ["README.txt", "conf", "hooks", "locks", "format"];

/** Whether the folder is missing, is empty, or has only what a killed first copy left. */
export function isVacant(folder: Bytes): boolean {
  if (!isFolder(folder)) return !exists(folder);
  const names = listFolder(folder).filter((name) => name !== "lost+found");
  const leftovers = names.includes(STAGING) ? [STAGING, ...FRAME] : [];
  return names.every((name) => leftovers.includes(name));
}

/** Creates the folder if need be, and closes it to everybody but `owner`. */
export function makePrivate(folder: Bytes, owner = userId()): void {
  if (!isFolder(folderOf(folder)))
    throw new FsvsError(`the folder ${folderOf(folder)} does not exist`, "mount its disk first");
  makeFolders(folder, 0o700);
  openFile(folder, "r").use((opened) => {
    const attributes = attributesOf(opened, folder);
    // NFS may map root to another user, who then has to stay the owner.
    if (opened.stat().uid !== owner) unless(["EPERM"], () => attributes.chown(owner, undefined));
    unless(["EPERM", "ENOTSUP"], () => attributes.chmod(0o700));
    if ((opened.stat().mode & 0o077) === 0) return;
    throw new FsvsError(
      `others could read ${folder}, and its mode cannot be changed`,
      "use a folder of your own, on a filesystem that has owners and modes",
    );
  });
}

/** For a repository that others made or copied. Its owner and its group may be meant. */
export function closeToOthers(folder: Bytes): void {
  openFile(folder, "r").use((opened) => {
    const { mode } = opened.stat();
    if ((mode & 0o007) === 0) return;
    inContext(`others could read ${folder}`, () =>
      attributesOf(opened, folder).chmod(mode & 0o7770),
    );
  });
}

export function flushRepository(folder: Bytes): void {
  const files = [...filesBelow(folder, ROOT).keys()].map((path) => `${folder}/${path}`);
  for (const file of files) flushInSteps(file);
  const parents = new Set(files.map(folderOf));
  for (const parent of new Set([...parents, ...[...parents].map(folderOf)])) flushFolder(parent);
}

/** Swaps two db folders. Where that cannot be one step, as on NFS, it takes three. */
export function swapDatabases(fresh: Bytes, db: Bytes): void {
  if (!succeeds(["EINVAL", "ENOSYS"], () => exchange(fresh, db))) {
    renameFile(db, `${fresh}.old`);
    renameFile(fresh, db);
    renameFile(`${fresh}.old`, fresh);
  }
  flushFolder(folderOf(db));
}

/**
 * Runs `work` with a place for a new repository inside `folder`, which must be vacant or a
 * repository. The place has no db folder yet. Hold a lock.
 */
export function withStaging<T>(folder: Bytes, work: (staging: Bytes) => T): T {
  const staging = `${folder}/${STAGING}`;
  const clear = (): void => {
    if (!exists(`${folder}/db`)) for (const name of FRAME) removeFolder(`${folder}/${name}`);
  };
  clear();
  removeFolder(staging);
  return withPrivateFolder(() => {
    try {
      // libsvn creates no repository inside another, but opens one that has only format and db.
      if (isRepository(folder)) copyFormat(folder, staging);
      else {
        createRepository(staging);
        removeFolder(`${staging}/db`);
      }
      return work(staging);
    } finally {
      clear();
    }
  }, staging);
}

export function copyFormat(from: Bytes, to: Bytes): void {
  replaceFile(`${to}/format`, [readFile(`${from}/format`)], 0o444);
}

/** Makes a vacant folder a repository. db goes last, since with it the folder is one. */
export function moveIntoVacant(staging: Bytes, folder: Bytes): void {
  for (const name of [...FRAME, "db"]) renameFile(`${staging}/${name}`, `${folder}/${name}`);
  flushFolder(folder);
  flushFolder(folderOf(folder));
}
