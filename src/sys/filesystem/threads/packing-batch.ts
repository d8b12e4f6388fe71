import { MAX_NAME_BYTES } from "../../../model/limits.ts";
import { type FileStat, now } from "../../../model/metadata.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { bind, native, type Pointer } from "../../ffi.ts";
import { compressor } from "../../libraries/lz4.ts";
import { finishJob } from "../../process/job.ts";
import { usableCores } from "../../process/process.ts";
import type { Directory } from "../directory.ts";
import { CHUNK_BYTES } from "../file.ts";
import { decodeStat, viewOf } from "../stat.ts";

const start = bind<[Buffer, number, Buffer, Pointer, number], Pointer | null>(
  native,
  "void* fsvs_start_packing(void*, int, void*, void*, int)",
);

const MAX_FILES = 512;
const MAX_BYTES = 4 << 20;
/** Each takes a descriptor, and a process may be allowed few. */
const MAX_DIRECTORIES = 8;
const LENGTH_BYTES = 4;

/** These mirror `struct packed_file` in native/pack.c, which starts with a `struct file_stat`. */
const Field = {
  md5: 64,
  sha1: 80,
  directory: 100,
  name: 104,
  data: 108,
  size: 112,
  isRead: 116,
  hasXattrs: 120,
} as const;
const FILE_BYTES = 128;

/** A whole file, as it was read. */
export interface PackedFile {
  readonly stat: FileStat;
  /** A time before it was opened. */
  readonly readAt: bigint;
  readonly md5: string;
  readonly sha1: string;
  readonly hasXattrs: boolean;
  /**
   * Calls `visit` for each CHUNK_BYTES of the file. `data` is an LZ4 block if it is shorter than
   * `length`. It is valid until the batch is cleared.
   */
  forEachChunk(visit: (length: number, data: Buffer) => void): void;
}

const roomFor = (size: number): number => size + LENGTH_BYTES * Math.ceil(size / CHUNK_BYTES);

/** Reads, hashes and compresses files of up to a few megabytes, on all cores. */
export class PackingBatch {
  private count = 0;
  private readonly files = Buffer.alloc(MAX_FILES * FILE_BYTES);
  private readonly view = viewOf(this.files);
  private readonly bytes = Buffer.allocUnsafeSlow(MAX_BYTES);
  private length = 0;
  /** We open each directory again, since the caller may close it before a thread needs it. */
  private readonly directories = new Map<Directory, Directory>();
  private job: Pointer | null = null;
  private startedAt = 0n;

  hasRoomFor(size: number): boolean {
    return (
      this.count < MAX_FILES &&
      this.directories.size < MAX_DIRECTORIES &&
      this.length + MAX_NAME_BYTES + 1 + roomFor(size) <= MAX_BYTES
    );
  }

  /** Returns the file's number. It is read only if it still has that size. */
  add(directory: Directory, name: Bytes, size: number): number {
    const own = this.directories.get(directory) ?? directory.enter(".");
    this.directories.set(directory, own);
    const nameAt = this.length;
    const dataAt = nameAt + this.bytes.write(`${name}\0`, nameAt, "latin1");
    this.length = dataAt + roomFor(size);
    if (this.length > MAX_BYTES) throw new Error("a batch has no room for a file");
    const at = this.count * FILE_BYTES;
    const set = (field: number, word: number): void => this.view.setUint32(at + field, word, true);
    set(Field.directory, own.fd);
    set(Field.name, nameAt);
    set(Field.data, dataAt);
    set(Field.size, size);
    return this.count++;
  }

  start(): void {
    this.startedAt = now();
    if (this.count > 0)
      this.job = start(this.files, this.count, this.bytes, compressor(), usableCores() - 1);
  }

  /** Call this after `start` and before `result`. */
  wait(): void {
    finishJob(this.job);
    this.job = null;
  }

  /** Returns undefined if the file could not be read, has changed its size, or may have holes. */
  result(index: number): PackedFile | undefined {
    const { files, bytes, view } = this;
    const at = index * FILE_BYTES;
    const word = (field: number): number => view.getUint32(at + field, true);
    if (!word(Field.isRead)) return undefined;
    return {
      stat: decodeStat(view, at),
      readAt: this.startedAt,
      md5: files.toString("hex", at + Field.md5, at + Field.sha1),
      sha1: files.toString("hex", at + Field.sha1, at + Field.directory),
      hasXattrs: word(Field.hasXattrs) !== 0,
      forEachChunk(visit) {
        let from = word(Field.data);
        for (let left = word(Field.size); left > 0; left -= CHUNK_BYTES) {
          const end = from + LENGTH_BYTES + bytes.readUInt32LE(from);
          visit(Math.min(left, CHUNK_BYTES), bytes.subarray(from + LENGTH_BYTES, end));
          from = end;
        }
      },
    };
  }

  clear(): void {
    this.wait();
    for (const directory of this.directories.values()) directory.close();
    this.directories.clear();
    this.count = this.length = 0;
  }
}
