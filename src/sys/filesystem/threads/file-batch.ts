import { MAX_NAME_BYTES } from "../../../model/limits.ts";
import { type FileStat, type Metadata, SECOND, wholeUnits } from "../../../model/metadata.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { bind, native, type Pointer } from "../../ffi.ts";
import { finishJob } from "../../process/job.ts";
import type { Directory } from "../directory.ts";
import { decodeStat, viewOf } from "../stat.ts";

const start = bind<[Buffer, number, Buffer], Pointer | null>(
  native,
  "void* fsvs_start_writing(void*, int, void*)",
);

const MAX_FILES = 128;
const MAX_BYTES = 2 << 20;
/** These mirror `struct new_file` in native/write.c, which starts with a `struct file_stat`. */
const Field = {
  md5: 64,
  mtimeSeconds: 80,
  mtimeNanoseconds: 88,
  mode: 92,
  uid: 96,
  gid: 100,
  directory: 104,
  name: 108,
  data: 112,
  length: 116,
  written: 120,
} as const;
const FILE_BYTES = 128;

export interface BatchResult {
  readonly md5: string;
  /**
   * This is undefined if the file could not be created exactly as asked. It then does not exist.
   */
  readonly stat: FileStat | undefined;
  /** The buffer is valid until the batch is cleared. */
  readonly content: () => Buffer;
}

/** Creates and hashes small new files on a thread, and sets their owner, mode and time. */
export class FileBatch {
  count = 0;
  private readonly files = Buffer.alloc(MAX_FILES * FILE_BYTES);
  private readonly view = viewOf(this.files);
  private readonly bytes = Buffer.allocUnsafeSlow(MAX_BYTES);
  private length = 0;
  /** We open each directory again, since the caller may close it before the thread needs it. */
  private readonly directories = new Map<Directory, Directory>();
  private thread: Pointer | null = null;

  hasRoomFor(content: Buffer): boolean {
    return this.count < MAX_FILES && this.length + MAX_NAME_BYTES + 1 + content.length <= MAX_BYTES;
  }

  add(
    directory: Directory,
    name: Bytes,
    content: Buffer,
    { mode, uid, gid, mtime }: Metadata,
  ): void {
    const own = this.directories.get(directory) ?? directory.enter(".");
    this.directories.set(directory, own);
    const nameAt = this.length;
    const dataAt = nameAt + this.bytes.write(`${name}\0`, nameAt, "latin1");
    this.bytes.set(content, dataAt);
    this.length = dataAt + content.length;

    const at = this.count++ * FILE_BYTES;
    const seconds = wholeUnits(mtime, SECOND);
    const set = (field: number, word: number): void => this.view.setUint32(at + field, word, true);
    this.view.setBigInt64(at + Field.mtimeSeconds, seconds, true);
    set(Field.mtimeNanoseconds, Number(mtime - seconds * SECOND));
    set(Field.mode, mode);
    set(Field.uid, uid);
    set(Field.gid, gid);
    set(Field.directory, own.fd);
    set(Field.name, nameAt);
    set(Field.data, dataAt);
    set(Field.length, content.length);
  }

  start(): void {
    this.thread = this.count === 0 ? null : start(this.files, this.count, this.bytes);
  }

  /** Call this after `start` and before `result`. */
  wait(): void {
    finishJob(this.thread);
    this.thread = null;
  }

  result(index: number): BatchResult {
    const at = index * FILE_BYTES;
    const word = (field: number): number => this.view.getUint32(at + field, true);
    return {
      md5: this.files.toString("hex", at + Field.md5, at + Field.md5 + 16),
      stat: word(Field.written) ? decodeStat(this.view, at) : undefined,
      content: () => this.bytes.subarray(word(Field.data), word(Field.data) + word(Field.length)),
    };
  }

  clear(): void {
    this.wait();
    for (const directory of this.directories.values()) directory.close();
    this.directories.clear();
    this.count = this.length = 0;
  }
}
