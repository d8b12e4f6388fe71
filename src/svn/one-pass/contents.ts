/** Writes the texts, property lists and directory listings of a revision, each of them once. */
import { type Bytes, fromBuffer } from "../../model/text/bytes.ts";
import { CHUNK_BYTES } from "../../sys/filesystem/file.ts";
import type { PackedFile } from "../../sys/filesystem/threads/packing-batch.ts";
import { Md5 } from "../../sys/libraries/hash.ts";
import { createSha } from "../../sys/libraries/sha.ts";
import type { TextSender } from "../commit-editor.ts";
import { Doubt, doubting } from "./doubt.ts";
import { DELTA_HEADER, encodeTable, windowBody, windowHeader } from "./encoding.ts";
import type { FindStored, Place } from "./rep-cache.ts";
import type { RevisionFile } from "./revision-file.ts";
import { TextTable } from "./text-table.ts";

/** Entries with equal properties mostly lie close together, so only this many are remembered. */
const REMEMBERED_TABLES = 20_000;
/** A longer table is remembered by its digest. */
const SHORT_TABLE_BYTES = 250;

const describe = ({ revision, offset, storedSize, size }: Place, md5: string): string =>
  `${revision} ${offset} ${storedSize} ${size} ${md5}`;

/** Writes one content. Nothing else may be appended to the file until it is finished. */
class ContentWriter {
  private readonly file: RevisionFile;
  private readonly window: Buffer;
  private readonly offset: number;
  private readonly dataOffset: number;
  private filled = 0;
  private size = 0;

  private constructor(file: RevisionFile, window: Buffer, offset: number) {
    this.file = file;
    this.window = window;
    this.offset = offset;
    this.dataOffset = file.offset - DELTA_HEADER.length;
  }

  static start(file: RevisionFile, window: Buffer): ContentWriter {
    const { offset } = file;
    file.append(`DELTA\n${DELTA_HEADER}`);
    return new ContentWriter(file, window, offset);
  }

  /** Writes a window whose data is compressed already. */
  readonly writePacked = (size: number, body: Buffer): void => {
    this.size += size;
    this.file.append(windowHeader(size, body.length));
    this.file.append(body);
  };

  private writeWindow(): void {
    const body = doubting(() => windowBody(this.window.subarray(0, this.filled)));
    this.writePacked(this.filled, body);
    this.filled = 0;
  }

  /** Every window but the last is full, since FSFS pairs those of a later delta with them. */
  write(data: Buffer): void {
    for (let at = 0; at < data.length;) {
      const copied = data.copy(this.window, this.filled, at);
      at += copied;
      this.filled += copied;
      if (this.filled === this.window.length) this.writeWindow();
    }
  }

  finish(revision: number): Place {
    if (this.filled > 0) this.writeWindow();
    const storedSize = this.file.offset - this.dataOffset;
    this.file.append("ENDREP\n");
    return { revision, offset: this.offset, storedSize, size: this.size };
  }
}

/** A file's text that has been written. */
export interface Text {
  readonly place: Place;
  readonly sha1: string;
}

/** Its methods return the value for a node's `text` or `props` field. */
export class Contents {
  /** The texts that this revision is the first to store, by their SHA-1. */
  readonly newTexts: TextTable;
  private readonly tables = new Map<Bytes, string>();
  private readonly window = Buffer.allocUnsafeSlow(CHUNK_BYTES);
  private readonly file: RevisionFile;
  private readonly revision: number;
  private readonly findStored: FindStored;
  private uses = 0;

  constructor(file: RevisionFile, revision: number, findStored: FindStored) {
    this.file = file;
    this.revision = revision;
    this.findStored = findStored;
    this.newTexts = new TextTable(revision);
  }

  /** FSFS tells the users of a shared content apart by this word. */
  private uniquifier(): string {
    return `${this.revision - 1}-0/_${(this.uses++).toString(36)}`;
  }

  /** Takes back a text if an equal one is stored already, and returns the one to use. */
  private share(written: Place, sha1: string): Place {
    const earlier = this.newTexts.get(sha1) ?? this.findStored(sha1);
    if (!earlier) this.newTexts.add(sha1, written);
    if (earlier?.size !== written.size) return written;
    this.file.rewind(written.offset);
    return earlier;
  }

  startText(onEnd: (text: Text) => void): TextSender {
    const writer = ContentWriter.start(this.file, this.window);
    const hash = createSha("sha1");
    return {
      write: (chunk) => {
        hash.update(chunk);
        writer.write(chunk);
      },
      keep: () => {
        throw new Doubt("a text builds on an older one");
      },
      end: () => {
        const sha1 = hash.digest("hex");
        onEnd({ place: this.share(writer.finish(this.revision), sha1), sha1 });
      },
    };
  }

  packedText(packed: PackedFile): Text {
    const { sha1 } = packed;
    const writer = ContentWriter.start(this.file, this.window);
    packed.forEachChunk(writer.writePacked);
    return { place: this.share(writer.finish(this.revision), sha1), sha1 };
  }

  /** `md5` comes from the reader of the source, so that the read-back checks the whole way. */
  text({ place, sha1 }: Text, md5: string): string {
    return `${describe(place, md5)} ${sha1} ${this.uniquifier()}`;
  }

  private writeTable(table: Buffer): string {
    const writer = ContentWriter.start(this.file, this.window);
    writer.write(table);
    return describe(writer.finish(this.revision), new Md5().update(table).hex());
  }

  listing(entries: ReadonlyMap<Bytes, Bytes>): string {
    return `${this.writeTable(encodeTable(entries))} - -`;
  }

  properties(properties: ReadonlyMap<Bytes, Bytes>): string {
    const table = encodeTable(properties);
    const key =
      table.length <= SHORT_TABLE_BYTES
        ? fromBuffer(table)
        : createSha("sha256").update(table).digest("binary");
    if (this.tables.size >= REMEMBERED_TABLES) this.tables.clear();
    const described = this.tables.get(key) ?? this.writeTable(table);
    this.tables.set(key, described);
    return `${described} - ${this.uniquifier()}`;
  }
}
