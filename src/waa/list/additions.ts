/** Many new entries for the list, of which only one is an object at a time. */
import type { Entry } from "../../model/entry.ts";
import type { Path } from "../../model/path.ts";
import type { ScratchFile } from "../../sys/filesystem/temporary/scratch-file.ts";
import { ByteBuilder } from "../byte-builder.ts";
import { SpillLog } from "../spill-log.ts";
import { appendLoose, countLoose, looseEntriesIn, type LooseEntry } from "./loose-entries.ts";

export interface Additions {
  readonly count: number;
  /** The entries come in tree order. Each one's directory must be an edit or an addition. */
  entries(): Iterable<LooseEntry>;
}

export interface LooseAdditions extends Additions {
  /** All of them as loose entries. */
  encoded(): Buffer;
}

export const mapAdditions = (
  additions: Additions,
  change: (path: Path, entry: Entry) => Entry,
): Additions => ({
  count: additions.count,
  *entries() {
    for (const [path, entry] of additions.entries()) yield [path, change(path, entry)];
  },
});

/** `data` holds loose entries in tree order. */
export const additionsIn = (data: Buffer): LooseAdditions => ({
  encoded: () => data,
  count: countLoose(data),
  entries: () => looseEntriesIn(data),
});

/** Collects additions in a scratch file. */
export class SpilledEntries implements LooseAdditions {
  count = 0;
  private readonly log: SpillLog;

  constructor(scratch: () => ScratchFile) {
    this.log = new SpillLog(scratch);
  }

  add(path: Path, entry: Entry): void {
    this.log.append((into) => appendLoose(into, path, entry));
    this.count++;
  }

  *entries(): Generator<LooseEntry, void> {
    for (const block of this.log.blocks()) yield* looseEntriesIn(block);
  }

  encoded(): Buffer {
    const all = new ByteBuilder(this.log.length);
    for (const block of this.log.blocks()) all.appendRange(block, 0, block.length);
    return all.finish();
  }
}
