/** Keeps a mirror in a folder, which is a plain repository at every moment. */
import { FsvsError, inContext, succeeds } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { isRepository } from "../../repo/local/local-folder.ts";
import { SvnError } from "../../svn/library.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { hotCopy } from "../../svn/local/hot-copy.ts";
import { shardSizeIn } from "../../svn/local/shards.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import {
  exists,
  folderOf,
  listFolder,
  makeFolders,
  realPath,
  removeFolder,
  replaceFile,
  textOf,
} from "../../sys/filesystem/files.ts";
import { withWriteLock } from "../../sys/process/record-lock.ts";
import { MIRROR_MARK } from "../../working-copy/boundary/mirrors.ts";
import { handBack } from "../../working-copy/hand-back.ts";
import {
  type History,
  isSameCommit,
  MirrorAway,
  mirrorCommand,
  MirrorDamaged,
  requireAllCommits,
  requireSameRewrites,
} from "./history.ts";
import { copyIncrement } from "./increment.ts";
import {
  filesBelow,
  removeUnpublished,
  requireSameRevisions,
  revisionsIn,
  wouldReplace,
} from "./revision-files.ts";
import {
  closeToOthers,
  flushRepository,
  isVacant,
  makePrivate,
  moveIntoVacant,
  STAGING,
  swapDatabases,
  withStaging,
} from "./whole-copy.ts";

const MARK_TEXT = 'This is a mirror. "fsvs mirror restore FOLDER" brings its repository back.\n';

const headOf = (folder: Bytes): number => FsRepository.use(folder, (copy) => copy.head());

export const shardSizeOf = (folder: Bytes): number =>
  Number(shardSizeIn(textOf(`${folder}/db/format`)) ?? Infinity);

function mark(folder: Bytes): void {
  if (exists(`${folder}/${MIRROR_MARK}`)) return;
  makeFolders(folderOf(`${folder}/${MIRROR_MARK}`));
  replaceFile(`${folder}/${MIRROR_MARK}`, [toBuffer(MARK_TEXT)], 0o644);
}

function requireLinks(folder: Bytes): void {
  Directory.open(folder).use((directory) => {
    if (succeeds(["EPERM", "ENOTSUP", "ENOSYS"], () => directory.createLink("link", "db")))
      return directory.remove("link");
    throw new FsvsError("its filesystem has no symbolic links", "use a filesystem such as ext4");
  });
}

/** Gives a hint to the errors of libsvn, which here mean that a repository cannot be read. */
function hintingAtDamage<T>(hint: Bytes, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof SvnError ? new FsvsError(error.message, error.hint ?? hint) : error;
  }
}

function check(copy: Bytes, first: number): void {
  hintingAtDamage('"fsvs verify" says whether the local repository is damaged', () =>
    inContext("the copy fails its check", () =>
      FsRepository.use(copy, (repository) => repository.verify(first)),
    ),
  );
}

function compare(
  source: Bytes,
  folder: Bytes,
  work: (local: History, copy: History) => void,
): void {
  const hint =
    'if "fsvs verify" finds no fault, the mirror is damaged: move it away, ' +
    `and run ${mirrorCommand("add --replace", folder)}`;
  hintingAtDamage(hint, () =>
    FsRepository.use(source, (local) => FsRepository.use(folder, (copy) => work(local, copy))),
  );
}

/** Copies and verifies the whole repository, before it takes the place of what the folder has. */
function copyWhole(source: Bytes, folder: Bytes): void {
  withStaging(folder, (staging) => {
    requireLinks(staging);
    hotCopy(`${source}/db`, `${staging}/db`);
    check(staging, 0);
    mark(staging);
    flushRepository(staging);
    if (isRepository(folder)) swapDatabases(`${staging}/db`, `${folder}/db`);
    else moveIntoVacant(staging, folder);
  });
}

/** A log message may change, but only where the revision is still readable and the same commit. */
function requireSameCommits(source: Bytes, folder: Bytes, hint: Bytes): void {
  const sources = filesBelow(`${source}/db`, "revprops");
  const changed = [...filesBelow(`${folder}/db`, "revprops")].filter(([path, stat]) =>
    wouldReplace(sources.get(path) ?? stat, stat),
  );
  const shardSize = shardSizeOf(folder);
  compare(source, folder, (local, copy) => {
    for (const [path] of changed) {
      const [first, last] = revisionsIn(path, shardSize) ?? [0, -1];
      for (let at = first; at <= last; at++) {
        if (isSameCommit(local.revisionProperties(at), copy.revisionProperties(at))) continue;
        throw new FsvsError(
          `its revision ${at} is another commit than that of the local repository`,
          hint,
        );
      }
    }
  });
}

/** After "svnadmin pack" or "upgrade", the files of old revisions are others. */
const hasSameLayout = (source: Bytes, folder: Bytes): boolean =>
  ["format", "min-unpacked-rev"].every(
    (name) => textOf(`${source}/db/${name}`) === textOf(`${folder}/db/${name}`),
  );

function catchUp(source: Bytes, folder: Bytes, replace: boolean): void {
  compare(source, folder, (local, copy) => {
    requireAllCommits(local, copy, folder);
    if (!replace) requireSameRewrites(local, copy, folder);
  });
  closeToOthers(folder);
  if (replace || !hasSameLayout(source, folder)) return copyWhole(source, folder);
  const hint =
    `one of the two is damaged; if "fsvs verify" finds no fault, run ` +
    `${mirrorCommand("add --replace", folder)}, or else ${mirrorCommand("restore", folder)}`;
  removeFolder(`${folder}/${STAGING}`);
  const head = headOf(folder);
  removeUnpublished(`${folder}/db`, head);
  requireSameRevisions(`${source}/db`, `${folder}/db`, hint);
  requireSameCommits(source, folder, hint);
  copyIncrement(source, folder, head, (draft) => check(draft, head + 1));
}

export function requirePresent(folder: Bytes): void {
  if (isRepository(folder)) return;
  // This throws if the folder is there and cannot be read.
  listFolder(folder);
  throw new MirrorAway(
    "there is no repository",
    `mount its disk; if the mirror is lost, run ${mirrorCommand("add --replace", folder)}`,
  );
}

const ownerOf = (folder: Bytes): number => Directory.open(folder).use((at) => at.stat().uid);

/** What root has copied of a user's repository goes to that user. Returns the latest revision. */
function finish(source: Bytes, folder: Bytes): number {
  handBack(realPath(folder), [ROOT], Infinity, ownerOf(source));
  return headOf(folder);
}

/** Brings an existing mirror up to date, and returns its latest revision. */
export function updateFolder(source: Bytes, folder: Bytes, replace = false): number {
  requirePresent(folder);
  withWriteLock(`${folder}/db/write-lock`, () => catchUp(source, folder, replace));
  return finish(source, folder);
}

/** Makes the first copy, or takes over an earlier one. Returns the mirror's latest revision. */
export function startFolder(source: Bytes, folder: Bytes, replace: boolean): number {
  if (isRepository(folder)) {
    compare(source, folder, (local, copy) => requireAllCommits(local, copy, folder));
    makePrivate(folder, ownerOf(source));
    mark(folder);
    return updateFolder(source, folder, replace);
  }
  if (!isVacant(folder))
    throw new FsvsError("it is not a repository, and not an empty folder", "name a new folder");
  makePrivate(folder, ownerOf(source));
  copyWhole(source, folder);
  return finish(source, folder);
}

/** Reads every byte of the mirror, and returns its latest revision. */
export function verifyFolder(folder: Bytes): number {
  requirePresent(folder);
  try {
    FsRepository.use(folder, (copy) => copy.verify(0));
  } catch (error) {
    if (!(error instanceof SvnError)) throw error;
    throw new MirrorDamaged(error.message, `run ${mirrorCommand("add --replace", folder)}`);
  }
  return headOf(folder);
}
