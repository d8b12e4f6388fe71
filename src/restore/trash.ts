/**
 * The trash holds what commands have overwritten or removed in one working copy. Each run has
 * a numbered folder in the WAA, with a list of paths and a copy of each file that the
 * repository could not give back.
 */
import type { Location } from "../config/location.ts";
import type { Options } from "../config/options.ts";
import type { Bytes } from "../model/text/bytes.ts";
import type { Entry, Source } from "../model/entry.ts";
import { FsvsError, present } from "../model/errors.ts";
import { now, SECOND } from "../model/metadata.ts";
import type { Path } from "../model/path.ts";
import { Directory } from "../sys/filesystem/directory.ts";
import {
  listFolder,
  makeFolders,
  modifiedAt,
  openFile,
  readIfPresent,
  removeFile,
  removeFolder,
  replaceFile,
} from "../sys/filesystem/files.ts";
import { decodeJson, encodeJson, pack, unpack } from "../waa/container.ts";
import type { Identity } from "../waa/url-state.ts";
import { originalOfSideFile } from "./side-name.ts";

export type TrashAction = "revert" | "update" | "checkout" | "rollback" | "resolved" | "restore";

/** The state of one path before the run. */
export interface TrashItem {
  readonly path: Path;
  /** This is undefined if nothing was at the path. */
  readonly was?: Entry | undefined;
  /**
   * Where the content of a file or link is: in a repository, in a file in the run's folder, or (for
   * a link) right here as text.
   */
  readonly content?:
    { readonly source: Source } | { readonly file: Bytes } | { readonly text: Bytes } | undefined;
  /** The run changed nothing but its owner, mode, time or extended attributes. */
  readonly attributesOnly?: true;
}

export interface TrashRecord {
  readonly action: TrashAction;
  readonly time: bigint;
  /** The identity of each repository that a `source` refers to, by URL number. */
  readonly identities: ReadonlyMap<number, Identity | undefined>;
  readonly items: readonly TrashItem[];
}

const DAY = 86_400n * SECOND;
const MEGABYTE = 1_000_000n;

export class Trash {
  private readonly folder: Bytes;
  private readonly options: Options;

  constructor(location: Location, options: Options) {
    this.folder = `${location.waa}/trash`;
    this.options = options;
  }

  get capacity(): bigint {
    return BigInt(this.options.number("trash_megabytes")) * MEGABYTE;
  }

  /** Returns the numbers of the runs, newest first. */
  ids(): number[] {
    return listFolder(this.folder)
      .map(Number)
      .filter(Number.isInteger)
      .sort((a, b) => b - a);
  }

  fileOf(id: number, name: Bytes): Bytes {
    return `${this.folder}/${id}/${name}`;
  }

  /** Returns undefined for a run that crashed before it changed anything. */
  read(id: number): TrashRecord | undefined {
    const file = this.fileOf(id, "list");
    const data = readIfPresent(file);
    if (!data) return undefined;
    const sections = unpack(data);
    if (Array.isArray(sections) && sections[0]) return decodeJson(sections[0]) as TrashRecord;
    throw new FsvsError(
      `${file} is damaged`,
      "the files beside it are the kept contents; take what you need, and remove the folder",
    );
  }

  /** Creates the folder for a new run. This and all later methods need the working copy's lock. */
  begin(): number {
    const id = (this.ids()[0] ?? 0) + 1;
    makeFolders(this.folder, 0o700);
    makeFolders(`${this.folder}/${id}`, 0o700);
    return id;
  }

  /** Once this returns, the list and the contents survive a power failure. */
  write(id: number, record: TrashRecord): void {
    if (record.items.some(({ content }) => content && "file" in content))
      openFile(this.folder, "r").use((folder) => folder.flushFilesystem());
    replaceFile(this.fileOf(id, "list"), pack([encodeJson(record)]));
  }

  remove(id: number): void {
    removeFolder(`${this.folder}/${id}`);
  }

  private bytesOf(id: number): bigint {
    return Directory.open(`${this.folder}/${id}`).use((folder) =>
      folder.list().reduce((sum, { path }) => sum + (folder.statOf(path)?.size ?? 0n), 0n),
    );
  }

  /** Drops the runs that are too old. */
  expire(): void {
    const oldest = now() - BigInt(this.options.number("trash_days")) * DAY;
    for (const id of this.ids()) {
      const time = modifiedAt(this.fileOf(id, "list"));
      if (time === undefined || time < oldest) this.remove(id);
    }
  }

  /**
   * Drops the oldest runs, but never the newest, until the rest fit. Returns the paths
   * whose content was dropped.
   */
  shrink(): Path[] {
    // Turning the trash off for one run must not empty it.
    if (this.capacity === 0n) return [];
    let used = 0n;
    return this.ids().flatMap((id, index) => {
      used += this.bytesOf(id);
      if (index === 0 || used <= this.capacity) return [];
      const kept = this.read(id)?.items.filter(({ content }) => content && "file" in content);
      this.remove(id);
      return kept?.map(({ path }) => path) ?? [];
    });
  }

  /** Removes every trace of some paths, and of their side files. */
  erase(isErased: (path: Path) => boolean): void {
    this.expire();
    for (const id of this.ids()) {
      const record = present(this.read(id), "list of the trash");
      const goes = ({ path }: TrashItem): boolean =>
        isErased(path) || isErased(originalOfSideFile(path));
      const erased = record.items.filter(goes);
      for (const { content } of erased)
        if (content && "file" in content) removeFile(this.fileOf(id, content.file));
      if (erased.length === record.items.length) this.remove(id);
      else if (erased.length > 0)
        this.write(id, { ...record, items: record.items.filter((item) => !goes(item)) });
    }
  }
}
