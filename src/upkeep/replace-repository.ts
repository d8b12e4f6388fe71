/**
 * Replaces the history of a local repository. A new repository is built and verified in a private
 * folder beside the old db folder, and then the two db folders are exchanged in one step. Hooks and
 * configuration lie outside db, so they are kept. If we are killed at any moment, the repository is
 * either the old one or the new one.
 */
import type { Context } from "../config/context.ts";
import { fromBuffer, toBuffer, type Bytes } from "../model/text/bytes.ts";
import { FsvsError, inContext, succeeds } from "../model/errors.ts";
import { now, SECOND } from "../model/metadata.ts";
import { absolute } from "../model/path.ts";
import { waitForTurn, withRepositoryAlone } from "../repo/local/local-lock.ts";
import { FsRepository, packFsRepository } from "../svn/local/fs-repository.ts";
import { exchange } from "../sys/filesystem/exchange.ts";
import type { OpenFile } from "../sys/filesystem/file.ts";
import {
  exists,
  flushFolder,
  folderOf,
  isWritable,
  listFolder,
  makeFolders,
  modifiedAt,
  openFile,
  readIfPresent,
  realPath,
  removeFolder,
  replaceFile,
} from "../sys/filesystem/files.ts";
import { lockBefore } from "../sys/process/lock.ts";
import { throwIfInterrupted } from "../sys/process/signals.ts";
import { STAGING } from "./mirror/whole-copy.ts";
import { forgetErased } from "./purge/update-working-copies.ts";
import { copyLocksAndPermissions, createWithSameSettings, isPacked } from "./copy-settings.ts";
import type { Span } from "./purge/spans.ts";

/** A transaction that nobody has written to for this long counts as abandoned. */
const IDLE_TIME = 15n * SECOND;

interface Rebuild {
  /** Fills the new repository, while others go on using the old. */
  build(fresh: FsRepository, old: FsRepository): void;
  /**
   * Adds the revisions committed since `build`, while commits are blocked. Returns what is erased.
   */
  catchUp(fresh: FsRepository, old: FsRepository): readonly Span[];
}

/** This is saved before the exchange. If the db folder has this inode, the exchange took place. */
interface Intent {
  readonly inode: string;
  readonly erased: readonly Span[];
}

const inodeOf = (location: Bytes): string =>
  openFile(location, "r").use((file) => String(file.stat().inode));

/** Locks the folder against other fsvs processes, and runs `work` with it open. */
export function withFolderLock<T>(
  folder: Bytes,
  context: Context,
  obstacle: Bytes,
  work: (folder: OpenFile) => T,
): T {
  return openFile(folder, "r").use((lock) => {
    waitForTurn(
      context,
      obstacle,
      (deadline) => lockBefore(lock, "exclusive", deadline) || undefined,
    );
    return work(lock);
  });
}

export class RepositoryReplacement {
  readonly folder: Bytes;
  readonly context: Context;
  private readonly db: Bytes;
  private readonly place: Bytes;
  private readonly fresh: Bytes;

  private constructor(folder: Bytes, db: Bytes, context: Context) {
    this.folder = folder;
    this.context = context;
    this.db = db;
    this.place = absolute(folderOf(this.db), "fsvs-rewrite");
    this.fresh = `${this.place}/repository`;
  }

  /**
   * Runs `work` under the repository's lock, and tells it whether a killed run was finished first.
   */
  static use<T>(
    folder: Bytes,
    context: Context,
    work: (replacement: RepositoryReplacement, finishedEarlier: boolean) => T,
  ): T {
    const replacement = new RepositoryReplacement(folder, realPath(`${folder}/db`), context);
    if (!isWritable(replacement.db) || !isWritable(folderOf(replacement.db)))
      throw new FsvsError(`cannot rewrite ${folder}: you may not write to it`, "ask its owner");
    const obstacle = `another fsvs is rewriting the repository ${folder}`;
    return withFolderLock(folder, context, obstacle, () => {
      // A killed "mirror restore" leaves a whole history there, with all that is to be erased.
      removeFolder(`${folder}/${STAGING}`);
      const finishedEarlier = replacement.cleanUp();
      const message = `finished an interrupted rewrite of ${folder}`;
      if (finishedEarlier) context.report({ type: "notice", message });
      return work(replacement, finishedEarlier);
    });
  }

  /** Removes whichever repository is not in use. Returns whether that was the old one. */
  private cleanUp(): boolean {
    const text = readIfPresent(`${this.place}/intent`);
    const intent = text && (JSON.parse(fromBuffer(text)) as Intent);
    const exchanged = intent?.inode === inodeOf(this.db);
    removeFolder(this.fresh);
    if (exchanged) forgetErased(this.context, this.folder, intent.erased);
    removeFolder(this.place);
    return exchanged;
  }

  private checkExchange(): void {
    const [one, other] = [`${this.place}/one`, `${this.place}/other`];
    for (const folder of [one, other]) makeFolders(folder);
    if (succeeds(["EINVAL", "ENOSYS"], () => exchange(one, other))) return;
    throw new FsvsError(
      `cannot rewrite ${this.folder}: its filesystem cannot exchange two folders in one step`,
      "move the repository to a local disk first",
    );
  }

  /** Detects a commit in progress by another program, which takes no lock until its last moment. */
  private hasLiveTransaction(): boolean {
    return ["transactions", "txn-protorevs"].some((name) =>
      listFolder(`${this.db}/${name}`).some((entry) => {
        const age = now() - (modifiedAt(`${this.db}/${name}/${entry}`) ?? 0n);
        return age < IDLE_TIME && age > -IDLE_TIME;
      }),
    );
  }

  private verify(first: number): void {
    inContext("the new repository fails its check, so the old one stays", () =>
      FsRepository.use(this.fresh, (fresh) => fresh.verify(first)),
    );
  }

  private flush(): void {
    openFile(this.fresh, "r").use((folder) => folder.flushFilesystem());
  }

  private putInPlace(old: FsRepository, rebuild: Rebuild): void {
    const [verified, erased] = FsRepository.use(
      this.fresh,
      (fresh) => [fresh.head(), rebuild.catchUp(fresh, old)] as const,
    );
    this.verify(verified + 1);
    const newDb = `${this.fresh}/db`;
    copyLocksAndPermissions(this.db, newDb, this.context.warnings);
    const intent: Intent = { inode: inodeOf(newDb), erased };
    replaceFile(`${this.place}/intent`, [toBuffer(JSON.stringify(intent))]);
    this.flush();
    throwIfInterrupted();
    exchange(newDb, this.db);
    flushFolder(folderOf(this.db));
  }

  private buildAndExchange(old: FsRepository, rebuild: Rebuild): void {
    FsRepository.use(this.fresh, (fresh) => rebuild.build(fresh, old));
    if (isPacked(this.db)) packFsRepository(this.fresh);
    this.verify(0);
    this.flush();
    withRepositoryAlone(this.folder, this.context, () =>
      waitForTurn(this.context, `another program is committing to ${this.folder}`, () => {
        let done: true | undefined;
        old.frozen(() => {
          if (this.hasLiveTransaction()) return;
          this.putInPlace(old, rebuild);
          done = true;
        });
        return done;
      }),
    );
  }

  replace(rebuild: Rebuild): void {
    try {
      makeFolders(this.place, 0o700);
      this.checkExchange();
      createWithSameSettings(this.db, this.fresh);
      FsRepository.use(this.folder, (old) => this.buildAndExchange(old, rebuild));
    } finally {
      if (exists(this.place)) this.cleanUp();
    }
  }
}
