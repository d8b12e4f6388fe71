import type { Extent, ScratchFile } from "../sys/filesystem/temporary/scratch-file.ts";
import { ByteBuilder } from "./byte-builder.ts";

const BLOCK_BYTES = 60_000;

/** Records that are written one after another, and read back in blocks of whole records. */
export class SpillLog {
  /** The number of bytes in all records. */
  length = 0;
  private readonly scratch: () => ScratchFile;
  private readonly extents: Extent[] = [];
  private readonly filling = new ByteBuilder();

  constructor(scratch: () => ScratchFile) {
    this.scratch = scratch;
  }

  append(write: (into: ByteBuilder) => void): void {
    const { filling } = this;
    const before = filling.length;
    write(filling);
    this.length += filling.length - before;
    if (filling.length < BLOCK_BYTES) return;
    this.extents.push(this.scratch().append(filling.finish()));
    filling.length = 0;
  }

  *blocks(): Generator<Buffer, void> {
    for (const extent of this.extents) yield this.scratch().read(extent);
    yield this.filling.finish();
  }
}
