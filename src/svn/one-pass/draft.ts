/**
 * A new revision that only we can see. It lies in a repository of its own, which consists of links
 * to the files of the real one. There libsvn can read it back before anything real is changed.
 */

import { unless } from "../../model/errors.ts";
import type { Report } from "../../model/events.ts";
import type { FileStat } from "../../model/metadata.ts";
import { changesBetween, type Properties } from "../../model/properties.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { attributesOf } from "../../sys/filesystem/attributes.ts";
import type { OpenFile } from "../../sys/filesystem/file.ts";
import {
  exists,
  flushFolder,
  isFolder,
  listFolder,
  makeFolders,
  makeLink,
  openFile,
  removeFile,
  removeFolder,
  renameFile,
  textOf,
} from "../../sys/filesystem/files.ts";
import { ScratchFile } from "../../sys/filesystem/temporary/scratch-file.ts";
import { lockBefore } from "../../sys/process/lock.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import { FsRepository } from "../local/fs-repository.ts";
import { shardOf } from "../local/shards.ts";
import { asDoubt, Doubt, doubting } from "./doubt.ts";
import { encodeTable } from "./encoding.ts";
import { knownLayout, type Layout, locateRevision } from "./layout.ts";
import { readBack, type Totals } from "./read-back.ts";

const SETTINGS = ["format", "fs-type", "fsfs.conf", "uuid", "min-unpacked-rev"];
const SHARDED = ["revs", "revprops"] as const;

const statOf = (location: Bytes): FileStat => openFile(location, "r").use((file) => file.stat());

export const modeOf = (location: Bytes): number => statOf(location).mode;

const setMode = (file: OpenFile, mode: number): void => attributesOf(file, file.label).chmod(mode);

/** Makes the folder `to`, with a link to each of the `names` in `from`. */
function linkAll(from: Bytes, to: Bytes, names: readonly Bytes[]): void {
  makeFolders(to, 0o700);
  for (const name of names) makeLink(`${from}/${name}`, `${to}/${name}`);
}

const draftFolderIn = (db: Bytes): Bytes => `${db}/transactions/fsvs-draft`;

/** Returns the lock that the owner of the draft holds, or undefined if another process has it. */
function lockDraft(db: Bytes): OpenFile | undefined {
  const lock = openFile(`${db}/transactions`, "r");
  if (lockBefore(lock, "exclusive", 0)) return lock;
  lock.close();
  return undefined;
}

/** Removes the draft of a run that was killed. It may be as large as the tree. */
export function removeAbandonedDraft(db: Bytes): void {
  if (exists(draftFolderIn(db))) lockDraft(db)?.use(() => removeFolder(draftFolderIn(db)));
}

export class Draft {
  private readonly layout: Layout;
  private readonly revision: number;
  private readonly shard: string;
  private readonly folder: Bytes;

  private constructor(layout: Layout, revision: number, shard: string) {
    this.layout = layout;
    this.revision = revision;
    this.shard = shard;
    this.folder = draftFolderIn(layout.db);
  }

  /** A repository has one draft at a time. That of a killed run is removed first. */
  static use<T>(layout: Layout, revision: number, work: (draft: Draft) => T): T {
    const draft = new Draft(layout, revision, shardOf(layout.db, revision));
    const lock = doubting(() => lockDraft(layout.db));
    if (!lock) throw new Doubt("another first save is under way");
    return lock.use(() => {
      try {
        doubting(() => draft.create());
        return work(draft);
      } finally {
        // Another user's draft cannot be removed, and must not hide the doubt that it has caused.
        unless(["EACCES", "EPERM"], () => removeFolder(draft.folder));
      }
    });
  }

  private create(): void {
    const { folder, db } = this.layout;
    const allBut = (from: Bytes, own: string): Bytes[] =>
      listFolder(from).filter((name) => name !== own);
    const stats = ["transactions", ".", ...SHARDED].map((name) => statOf(`${db}/${name}`));
    if (new Set(stats.map((stat) => `${stat.deviceMajor}:${stat.deviceMinor}`)).size > 1)
      throw new Doubt(`${db} spans several filesystems`);
    removeFolder(this.folder);
    linkAll(folder, this.folder, ["format"]);
    linkAll(db, `${this.folder}/db`, SETTINGS);
    for (const kind of SHARDED) {
      const [from, to, shard] = [`${db}/${kind}`, `${this.folder}/db/${kind}`, this.shard];
      linkAll(from, to, allBut(from, shard));
      linkAll(`${from}/${shard}`, `${to}/${shard}`, allBut(`${from}/${shard}`, `${this.revision}`));
    }
  }

  scratchFile(): ScratchFile {
    return doubting(() => ScratchFile.create(this.folder));
  }

  private nameOf(kind: (typeof SHARDED)[number]): Bytes {
    return `${kind}/${this.shard}/${this.revision}`;
  }

  /** libsvn gives both files of a revision the mode of the revision before. */
  private get previous(): Bytes {
    return locateRevision(this.layout, this.revision - 1)[0];
  }

  /** Makes a file with the mode of `model`, and flushes it. */
  private write<T>(name: Bytes, model: Bytes, fill: (file: OpenFile) => T): T {
    return doubting(() => openFile(`${this.folder}/db/${name}`, "wx")).use((file) => {
      const result = fill(file);
      doubting(() => {
        setMode(file, modeOf(model));
        file.flush();
      });
      return result;
    });
  }

  writeRevision<T>(fill: (file: OpenFile) => T): T {
    return this.write(this.nameOf("revs"), this.previous, fill);
  }

  /** Completes the draft, and has libsvn read every byte of it and check the digests. */
  verify(properties: Properties, written: Totals, report: Report): void {
    this.write(this.nameOf("revprops"), this.previous, (file) =>
      file.write(encodeTable(properties)),
    );
    this.write("current", `${this.layout.db}/current`, (file) =>
      file.write(toBuffer(`${this.revision}\n`)),
    );
    const stored = FsRepository.use(this.folder, (draft) =>
      draft.revisionProperties(this.revision),
    );
    if (changesBetween(stored, properties).size > 0)
      throw new Doubt("libsvn finds other properties of the revision");
    readBack(`${this.folder}/db`, this.revision, written, report);
  }

  private moveIn(kind: (typeof SHARDED)[number]): void {
    const parent = `${this.layout.db}/${kind}`;
    const shard = `${parent}/${this.shard}`;
    if (!isFolder(shard)) {
      makeFolders(shard);
      openFile(shard, "r").use((folder) => setMode(folder, modeOf(parent)));
    }
    renameFile(`${this.folder}/db/${this.nameOf(kind)}`, `${shard}/${this.revision}`);
    for (const folder of [shard, parent]) flushFolder(folder);
  }

  /** Moves the files in, and last of all `current`. Call it under Subversion's write lock. */
  private moveAllIn(): void {
    const { db } = this.layout;
    try {
      for (const kind of SHARDED) this.moveIn(kind);
      renameFile(`${this.folder}/db/current`, `${db}/current`);
    } catch (error) {
      // Over NFS, a rename can report a failure although it has happened.
      if (textOf(`${db}/current`) !== `${this.revision - 1}\n`) return;
      for (const kind of SHARDED) removeFile(`${db}/${this.nameOf(kind)}`);
      throw error;
    }
  }

  publish(): void {
    const { folder, db } = this.layout;
    const outcome = { isPublished: false };
    try {
      FsRepository.use(folder, (repository) =>
        repository.frozen(() => {
          if (repository.head() !== this.revision - 1) throw new Doubt("another commit came first");
          if (!knownLayout(folder)) throw new Doubt("the repository's settings have changed");
          throwIfInterrupted();
          this.moveAllIn();
          outcome.isPublished = true;
          flushFolder(db);
        }),
      );
    } catch (error) {
      throw outcome.isPublished ? error : asDoubt(error);
    }
  }
}
