import type { Bytes } from "../model/bytes.ts";
import { MAX_NAME_BYTES } from "../model/limits.ts";
import { SECOND, wholeUnits, type FileStat, type Metadata } from "../model/metadata.ts";
import type { Directory } from "./directory.ts";
import { bind, native, type Pointer } from "./ffi.ts";
import { decodeStat, STAT_BYTES, viewOf } from "./stat.ts";

const start = bind<[Buffer, number, Buffer], Pointer | null>(
  native,
  "void* fsvs_start_batch(void*, int, void*)",
);
const finish = bind<[Pointer | null], undefined>(native, "void fsvs_finish_batch(void*)");

const MAX_FILES = 128;
const MAX_BYTES = 2 << 20;
/** Of `struct new_file`. */
const FILE_BYTES = 128;
const MTIME_AT = STAT_BYTES + 16;
const WORDS_AT = MTIME_AT + 8;

export interface BatchResult {
  readonly md5: string;
  /** Undefined if the file could not be made just as asked, and so is not there. */
  readonly stat: FileStat | undefined;
  /** Valid until the batch is cleared. */
  readonly content: () => Buffer;
}

/** Small new files that a thread creates, each with its owner, mode and time, and hashes. */
export class FileBatch {
  count = 0;
  private readonly files = Buffer.alloc(MAX_FILES * FILE_BYTES);
  private readonly view = viewOf(this.files);
  private readonly bytes = Buffer.allocUnsafeSlow(MAX_BYTES);
  private length = 0;
  /** Our own descriptors, since the caller's may be closed before the thread gets there. */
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
    this.view.setBigInt64(at + MTIME_AT, seconds, true);
    const words = [
      Number(mtime - seconds * SECOND),
      mode,
      uid,
      gid,
      own.fd,
      nameAt,
      dataAt,
      content.length,
    ];
    words.forEach((word, index) => this.view.setUint32(at + WORDS_AT + 4 * index, word, true));
  }

  start(): void {
    this.thread = this.count === 0 ? null : start(this.files, this.count, this.bytes);
  }

  /** Must come between `start` and `result`. */
  wait(): void {
    finish(this.thread);
    this.thread = null;
  }

  result(index: number): BatchResult {
    const at = index * FILE_BYTES;
    const word = (place: number): number => this.view.getUint32(at + WORDS_AT + 4 * place, true);
    return {
      md5: this.files.toString("hex", at + STAT_BYTES, at + MTIME_AT),
      stat: word(8) ? decodeStat(this.view, at) : undefined,
      content: () => this.bytes.subarray(word(6), word(6) + word(7)),
    };
  }

  clear(): void {
    this.wait();
    for (const directory of this.directories.values()) directory.close();
    this.directories.clear();
    this.count = this.length = 0;
  }
}
