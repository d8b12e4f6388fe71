/** Keeps a mirror in a folder, which is a plain repository at every moment. */
import { FsvsError, inContext, succeeds } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { isRepository, shardSizeIn } from "../../repo/local/local-folder.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { hotCopy } from "../../svn/local/hot-copy.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import {
  exists,
  flushFolder,
  folderOf,
  listFolder,
  makeFolders,
  openFile,
  readFile,
  realPath,
  removeFolder,
  renameFile,
  replaceFile,
  textOf,
  withPrivateFolder,
} from "../../sys/filesystem/files.ts";
import { flushInSteps } from "../../sys/filesystem/write-back.ts";
import { withWriteLock } from "../../sys/process/record-lock.ts";
import { MIRROR_MARK } from "../../working-copy/boundary/mirrors.ts";
import { handBack } from "../../working-copy/hand-back.ts";
import {
  isSameCommit,
  MirrorAway,
  mirrorCommand,
  requireAllCommits,
  requireSameRewrites,
} from "./history.ts";
import {
  filesBelow,
  removeUnpublished,
  requireSameRevisions,
  revisionsIn,
  wouldReplace,
} from "./revision-files.ts";
import {
  flushRepository,
  isVacant,
  makePrivate,
  moveIntoVacant,
  STAGING,
  swapDatabases,
  withStaging,
} from "./whole-copy.ts";

const SHARED_FOLDERS = ["revs", "revprops"];
const DRAFT_FILES = ["format", "fs-type", "uuid", "current", "min-unpacked-rev", "fsfs.conf"];
/** The files that a copy renews, in their order: rep-cache.db must never be ahead of current. */
const PUBLISHED_FILES = ["txn-current", "fsfs.conf", "current", "rep-cache.db"];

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

/** Copies and verifies the whole repository, before it takes the place of what the folder has. */
function copyWhole(source: Bytes, folder: Bytes): void {
  withStaging(folder, (staging) => {
    requireLinks(staging);
    hotCopy(`${source}/db`, `${staging}/db`);
    inContext("the copy fails its check", () =>
      FsRepository.use(staging, (copy) => copy.verify(0)),
    );
    mark(staging);
    flushRepository(staging);
    if (isRepository(folder)) swapDatabases(`${staging}/db`, `${folder}/db`);
    else moveIntoVacant(staging, folder);
  });
}

/**
 * libsvn truncates fs-type as it copies, and raises current before anything is flushed. So it gets
 * a draft to copy into, which shares only the folders of revisions with the mirror. Until current
 * is moved over, readers of the mirror do not look at the new files.
 */
function copyNewRevisions(source: Bytes, folder: Bytes): void {
  const db = `${folder}/db`;
  const head = headOf(folder);
  withPrivateFolder((draft) => {
    for (const name of DRAFT_FILES.filter((file) => exists(`${db}/${file}`)))
      openFile(`${draft}/${name}`, "wx", 0o644).use((file) =>
        file.write(readFile(`${db}/${name}`)),
      );
    Directory.open(draft).use((directory) => {
      for (const name of SHARED_FOLDERS) directory.createLink(name, `../db/${name}`);
    });
    const filesOf = (): ReturnType<typeof filesBelow> =>
      filesBelow(db, "revs", filesBelow(db, "revprops"));
    const before = filesOf();
    try {
      hotCopy(`${source}/db`, draft);
      const written = [...filesOf()]
        .filter(([path, { inode, ctime }]) => {
          const old = before.get(path);
          return old?.inode !== inode || old.ctime !== ctime;
        })
        .map(([path]) => `${db}/${path}`);
      for (const file of written) flushInSteps(file);
      const shards = [...new Set(written.map(folderOf))];
      for (const parent of new Set([...shards, ...shards.map(folderOf)])) flushFolder(parent);
    } catch (error) {
      removeUnpublished(db, head);
      throw error;
    }
    for (const name of PUBLISHED_FILES.filter((file) => exists(`${draft}/${file}`))) {
      flushInSteps(`${draft}/${name}`);
      renameFile(`${draft}/${name}`, `${db}/${name}`);
    }
    flushFolder(db);
  }, `${folder}/${STAGING}`);
}

/** A log message may change, but only where the revision is still readable and the same commit. */
function requireSameCommits(source: Bytes, folder: Bytes, hint: Bytes): void {
  const sources = filesBelow(`${source}/db`, "revprops");
  const changed = [...filesBelow(`${folder}/db`, "revprops")].filter(([path, stat]) =>
    wouldReplace(sources.get(path) ?? stat, stat),
  );
  const shardSize = shardSizeOf(folder);
  FsRepository.use(source, (local) =>
    FsRepository.use(folder, (copy) => {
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
    }),
  );
}

/** After "svnadmin pack" or "upgrade", the files of old revisions are others. */
const hasSameLayout = (source: Bytes, folder: Bytes): boolean =>
  ["format", "min-unpacked-rev"].every(
    (name) => textOf(`${source}/db/${name}`) === textOf(`${folder}/db/${name}`),
  );

function catchUp(source: Bytes, folder: Bytes, replace: boolean): void {
  FsRepository.use(source, (local) =>
    FsRepository.use(folder, (copy) => {
      requireAllCommits(local, copy, folder);
      if (!replace) requireSameRewrites(local, copy, folder);
    }),
  );
  if (replace || !hasSameLayout(source, folder)) return copyWhole(source, folder);
  const hint =
    `one of the two is damaged; if "fsvs verify" finds no fault, run ` +
    `${mirrorCommand("add --replace", folder)}, or else ${mirrorCommand("restore", folder)}`;
  removeFolder(`${folder}/${STAGING}`);
  removeUnpublished(`${folder}/db`, headOf(folder));
  requireSameRevisions(`${source}/db`, `${folder}/db`, hint);
  requireSameCommits(source, folder, hint);
  copyNewRevisions(source, folder);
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

/** Brings an existing mirror up to date, and returns its latest revision. */
export function updateFolder(source: Bytes, folder: Bytes, replace = false): number {
  requirePresent(folder);
  withWriteLock(`${folder}/db/write-lock`, () => catchUp(source, folder, replace));
  handBack(
    realPath(folder),
    [ROOT],
    Infinity,
    Directory.open(source).use((at) => at.stat().uid),
  );
  return headOf(folder);
}

/** Makes the first copy, or takes over an earlier one. Returns the mirror's latest revision. */
export function startFolder(source: Bytes, folder: Bytes, replace: boolean): number {
  if (isRepository(folder)) {
    FsRepository.use(source, (local) =>
      FsRepository.use(folder, (copy) => requireAllCommits(local, copy, folder)),
    );
    makePrivate(folder);
    mark(folder);
    return updateFolder(source, folder, replace);
  }
  if (!isVacant(folder))
    throw new FsvsError("it is not a repository, and not an empty folder", "name a new folder");
  makePrivate(folder);
  copyWhole(source, folder);
  return headOf(folder);
}

/** Reads every byte of the mirror, and returns its latest revision. */
export function verifyFolder(folder: Bytes): number {
  requirePresent(folder);
  try {
    FsRepository.use(folder, (copy) => copy.verify(0));
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    throw new FsvsError(error.message, `run ${mirrorCommand("add --replace", folder)}`);
  }
  return headOf(folder);
}
