/**
 * A new revision that only we can see. It lies in a repository of its own, which consists of links
 * to the files of the real one. There libsvn can read it back before anything real is changed.
 */
import { symlinkSync } from "node:fs";
import type { Properties } from "../../model/properties.ts";
import { type Bytes, toBuffer } from "../../model/text/bytes.ts";
import { attempt } from "../../sys/errno.ts";
import { attributesOf } from "../../sys/filesystem/attributes.ts";
import type { OpenFile } from "../../sys/filesystem/file.ts";
import {
  exists,
  flushFolder,
  isFolder,
  listFolder,
  makeFolders,
  openFile,
  removeFolder,
  renameFile,
} from "../../sys/filesystem/files.ts";
import { lockBefore } from "../../sys/process/lock.ts";
import { throwIfInterrupted } from "../../sys/process/signals.ts";
import { FsRepository } from "../local/fs-repository.ts";
import { Doubt, doubting } from "./doubt.ts";
import { encodeTable } from "./encoding.ts";
import { knownLayout, type Layout, shardOf } from "./layout.ts";

const SETTINGS = ["format", "fs-type", "fsfs.conf", "uuid", "min-unpacked-rev"];
const SHARDED = ["revs", "revprops"] as const;
const READ_ONLY = 0o444;

export const modeOf = (location: Bytes): number =>
  openFile(location, "r").use((file) => file.stat().mode);

const setMode = (file: OpenFile, mode: number): void => attributesOf(file, file.label).chmod(mode);

/** Makes the folder `to`, with a link to each of the `names` in `from`. */
function linkAll(from: Bytes, to: Bytes, names: readonly Bytes[]): void {
  makeFolders(to, 0o700);
  for (const name of names) {
    const link = `${to}/${name}`;
    attempt("create", link, () => symlinkSync(toBuffer(`${from}/${name}`), toBuffer(link)));
  }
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

  private constructor(layout: Layout, revision: number) {
    this.layout = layout;
    this.revision = revision;
    this.shard = shardOf(layout, revision);
    this.folder = draftFolderIn(layout.db);
  }

  /** A repository has one draft at a time. That of a killed run is removed first. */
  static use<T>(layout: Layout, revision: number, work: (draft: Draft) => T): T {
    const draft = new Draft(layout, revision);
    const lock = doubting(() => lockDraft(layout.db));
    if (!lock) throw new Doubt("another first save is under way");
    return lock.use(() => {
      try {
        doubting(() => draft.create());
        return work(draft);
      } finally {
        removeFolder(draft.folder);
      }
    });
  }

  private create(): void {
    const { folder, db } = this.layout;
    const allBut = (from: Bytes, own: string): Bytes[] =>
      listFolder(from).filter((name) => name !== own);
    removeFolder(this.folder);
    linkAll(folder, this.folder, ["format"]);
    linkAll(db, `${this.folder}/db`, SETTINGS);
    for (const kind of SHARDED) {
      const [from, to, shard] = [`${db}/${kind}`, `${this.folder}/db/${kind}`, this.shard];
      linkAll(from, to, allBut(from, shard));
      linkAll(`${from}/${shard}`, `${to}/${shard}`, allBut(`${from}/${shard}`, `${this.revision}`));
    }
  }

  private nameOf(kind: (typeof SHARDED)[number]): Bytes {
    return `${kind}/${this.shard}/${this.revision}`;
  }

  /** Makes a file that is as widely readable as the repository's own, and flushes it. */
  private write<T>(name: Bytes, modeMask: number, fill: (file: OpenFile) => T): T {
    return doubting(() => openFile(`${this.folder}/db/${name}`, "wx")).use((file) => {
      const result = fill(file);
      doubting(() => {
        setMode(file, modeOf(`${this.layout.db}/current`) & modeMask);
        file.flush();
      });
      return result;
    });
  }

  writeRevision<T>(fill: (file: OpenFile) => T): T {
    return this.write(this.nameOf("revs"), READ_ONLY, fill);
  }

  /** Completes the draft, and has libsvn read every byte of it and check the digests. */
  verify(properties: Properties): void {
    this.write(this.nameOf("revprops"), READ_ONLY, (file) => file.write(encodeTable(properties)));
    this.write("current", 0o777, (file) => file.write(toBuffer(`${this.revision}\n`)));
    FsRepository.use(this.folder, (repository) => repository.verify(this.revision));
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

  /** Under Subversion's write lock, moves the files in, and last of all `current`. */
  publish(): void {
    const { folder, db } = this.layout;
    FsRepository.use(folder, (repository) =>
      repository.frozen(() => {
        if (repository.head() !== this.revision - 1) throw new Doubt("another commit came first");
        if (!knownLayout(folder)) throw new Doubt("the repository's settings have changed");
        throwIfInterrupted();
        for (const kind of SHARDED) this.moveIn(kind);
        renameFile(`${this.folder}/db/current`, `${db}/current`);
        flushFolder(db);
      }),
    );
  }
}
