/** Brings the local repository back from a mirror, which is only read. */
import { localRepository, prepareRepositoryParent } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import type { Mirror } from "../../config/mirrors.ts";
import { FsvsError, inContext } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { changesBetween } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { isRepository } from "../../repo/local/local-folder.ts";
import { withRepositoryAlone } from "../../repo/local/local-lock.ts";
import { SvnError } from "../../svn/library.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { hotCopy } from "../../svn/local/hot-copy.ts";
import {
  exists,
  flushFolder,
  listFolder,
  makeFolders,
  openFile,
  renameFile,
} from "../../sys/filesystem/files.ts";
import { mirrorAhead, readState } from "../../waa/mirror-state.ts";
import { withoutLinks } from "../../working-copy/boundary/boundary.ts";
import { folderOfMirror } from "../../working-copy/boundary/mirrors.ts";
import { handBack } from "../../working-copy/hand-back.ts";
import { withFolderLock } from "../replace-repository.ts";
import { overlap } from "./add.ts";
import { mirrorCommand, rewriteCountOf, whyLacking } from "./history.ts";
import { becomeOriginal, fetchFromServer } from "./server.ts";
import { forgetState, notedRewrites } from "./state.ts";
import {
  copyFormat,
  flushRepository,
  isVacant,
  makePrivate,
  moveIntoVacant,
  swapDatabases,
  withStaging,
} from "./whole-copy.ts";

const KEPT_PREFIX = "before-restore-";

/** What restores have set aside. It lies in the repository, where it is private and unversioned. */
export const keptHistories = (repository: Bytes): Bytes[] =>
  listFolder(repository)
    .filter((name) => name.startsWith(KEPT_PREFIX))
    .map((name) => `${repository}/${name}`);

export interface Restored {
  readonly folder: Bytes;
  readonly revision: number;
  /** Where the former history lies now, if it had something that the mirror lacks. */
  readonly kept: Bytes | undefined;
}

/** Called before a history is set aside. It throws to cancel. */
type Approve = (folder: Bytes, kept: Bytes) => void;

/** Returns undefined if a repository cannot be read. */
function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof SvnError) return undefined;
    throw error;
  }
}

/** This also compares log messages, and the count of purges and prunes. */
function isBeginningOf(old: FsRepository, fresh: FsRepository): boolean {
  if (old.head() === 0) return true;
  if (whyLacking(fresh, old)) return false;
  for (let at = old.head(); at >= 0; at--)
    if (changesBetween(old.revisionProperties(at), fresh.revisionProperties(at)).size > 0)
      return false;
  return true;
}

function hasNothingMore(folder: Bytes, staging: Bytes): boolean {
  const compare = (): boolean =>
    FsRepository.use(folder, (old) =>
      FsRepository.use(staging, (fresh) => isBeginningOf(old, fresh)),
    );
  return unlessDamaged(compare) ?? false;
}

function fetch(context: Context, mirror: Mirror, staging: Bytes): void {
  const source = folderOfMirror(mirror);
  if (source === undefined) return fetchFromServer(context, mirror, staging);
  hotCopy(`${source}/db`, `${staging}/db`);
  becomeOriginal(staging);
}

function replaceHistory(
  context: Context,
  folder: Bytes,
  staging: Bytes,
  approve: Approve,
): Bytes | undefined {
  let number = 1;
  while (exists(`${folder}/${KEPT_PREFIX}${number}`)) number++;
  const kept = `${folder}/${KEPT_PREFIX}${number}`;
  if (!hasNothingMore(folder, staging)) approve(folder, kept);
  // A damaged repository may have lost these too.
  makeFolders(`${folder}/locks`);
  for (const name of ["db.lock", "db-logs.lock"]) openFile(`${folder}/locks/${name}`, "a").close();
  return withRepositoryAlone(folder, context, () => {
    if (hasNothingMore(folder, staging)) {
      swapDatabases(`${staging}/db`, `${folder}/db`);
      return undefined;
    }
    // The new history goes there first, so that the old one is never where a later run cleans up.
    makeFolders(kept, 0o700);
    copyFormat(folder, kept);
    renameFile(`${staging}/db`, `${kept}/db`);
    swapDatabases(`${kept}/db`, `${folder}/db`);
    flushFolder(kept);
    return kept;
  });
}

function damageOf(staging: Bytes): SvnError | undefined {
  try {
    FsRepository.use(staging, (fresh) => fresh.verify(0));
    return undefined;
  } catch (error) {
    if (error instanceof SvnError) return error;
    throw error;
  }
}

/** Says what this machine knows that the mirror's history lacks, or should not have any more. */
function reportOutdated({ areas, report }: Context, mirror: Mirror, fresh: FsRepository): void {
  const say = (message: Bytes): void => report({ type: "notice", message });
  if (rewriteCountOf(fresh) < notedRewrites(areas, fresh.uuid()))
    say(`${mirror} is from before a purge or a prune, so it brings back what that erased`);
  const ahead = mirrorAhead(areas, fresh.uuid(), fresh.head());
  if (!ahead || ahead.mirror === mirror) return;
  say(
    `${mirror} ends at revision ${fresh.head()}, and ${ahead.mirror} had ${ahead.revision}` +
      `\nhint: before the next save, run ${mirrorCommand("restore", ahead.mirror)}`,
  );
}

function restoreInto(context: Context, mirror: Mirror, folder: Bytes, approve: Approve): Restored {
  return withStaging(folder, (staging) => {
    fetch(context, mirror, staging);
    const revision = FsRepository.use(staging, (fresh) => fresh.head());
    if (revision === 0) throw new FsvsError("it has no revisions");
    FsRepository.use(staging, (fresh) => reportOutdated(context, mirror, fresh));
    const damage = damageOf(staging);
    flushRepository(staging);
    if (isRepository(folder)) {
      if (!damage)
        return { folder, revision, kept: replaceHistory(context, folder, staging, approve) };
      throw new FsvsError(
        `it is damaged: ${damage.message}`,
        `to take it all the same, move ${folder} away first`,
      );
    }
    // With nothing else left, a history with one bad revision is far better than none.
    moveIntoVacant(staging, folder);
    if (damage) {
      const message = `the mirror is damaged, and so is the restored repository: ${damage.message}`;
      context.report({ type: "skipped", message });
    }
    return { folder, revision, kept: undefined };
  });
}

function requireRepository(source: Bytes): void {
  if (isRepository(source)) return;
  // This throws if the folder is there and cannot be read.
  listFolder(source);
  throw new FsvsError("there is no repository", "mount its disk, and name the mirror's folder");
}

function restoreTo(
  context: Context,
  mirror: Mirror,
  folder: Bytes,
  approve: Approve,
  prepareParent?: () => void,
): Restored {
  return inContext(`cannot restore from ${mirror}`, () => {
    const source = folderOfMirror(mirror);
    if (source !== undefined) requireRepository(source);
    if (source !== undefined && overlap(folder, withoutLinks(source)))
      throw new FsvsError(`that is the place of the local repository, ${folder}`);
    if (!isRepository(folder)) {
      if (!isVacant(folder))
        throw new FsvsError(`${folder} is not a repository, and not empty`, "move it away first");
      prepareParent?.();
      makePrivate(folder);
    }
    const obstacle = `another fsvs is rewriting the repository ${folder}`;
    const restored = withFolderLock(folder, context, obstacle, () =>
      restoreInto(context, mirror, folder, approve),
    );
    handBack(folder, [ROOT], Infinity);
    return restored;
  });
}

export function restoreFromMirror(context: Context, mirror: Mirror, approve: Approve): Restored {
  const { options, areas } = context;
  const given = localRepository(options, areas);
  const prepareParent = (): void => prepareRepositoryParent(options, given);
  const restored = restoreTo(context, mirror, withoutLinks(given), approve, prepareParent);
  // Its disk was swapped for an older one, so no hint may promise more from it.
  if ((readState(areas, mirror).copied?.revision ?? 0) > restored.revision)
    forgetState(areas, mirror);
  return restored;
}

/**
 * Makes `folder` a verified copy of the repository at `source`, which is a folder or a URL, and
 * returns its latest revision. The folder's parent must exist. No history there is given up.
 */
export function restoreRepository(context: Context, source: Mirror, folder: Bytes): number {
  const refuse = (): never => {
    throw new FsvsError(`${folder} has another history already`, "move it away first");
  };
  return restoreTo(context, source, folder, refuse).revision;
}
