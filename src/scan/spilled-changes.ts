/** Keeps the new entries inside new directories in a scratch file, in tree order. */
import { Change, type LocalChange } from "../model/change.ts";
import { listingProgress, type Report } from "../model/events.ts";
import type { FileStat } from "../model/metadata.ts";
import type { Path } from "../model/path.ts";
import type { Bytes } from "../model/text/bytes.ts";
import type { ScratchFile } from "../sys/filesystem/temporary/scratch-file.ts";
import { decodeStat, encodeStat, STAT_BYTES, viewOf } from "../sys/filesystem/stat.ts";
import { expectManyEntries } from "../sys/memory.ts";
import { SpillLog } from "../waa/spill-log.ts";

export interface ChangeSpillRules {
  /** Spilling starts once this many new entries are in memory. */
  readonly after: number;
  readonly scratch: () => ScratchFile;
  readonly report: Report;
  /** Whether a new entry concerns no other path. For a directory, its contents must not either. */
  readonly standsAlone: (path: Path, stat: FileStat) => boolean;
}

/** A record is a stat, the number of the group, and the path with a NUL. */
const PATH_AT = STAT_BYTES + 4;

export class SpilledChanges {
  /** The number of records, and the size of the files among them. */
  count = 0;
  bytes = 0;
  readonly rules: ChangeSpillRules;
  private readonly log: SpillLog;
  private readonly groups: (Bytes | undefined)[] = [];
  private readonly stat = Buffer.alloc(PATH_AT);
  private readonly view = viewOf(this.stat);

  constructor(rules: ChangeSpillRules) {
    this.rules = rules;
    this.log = new SpillLog(rules.scratch);
  }

  add(path: Path, stat: FileStat, group: Bytes | undefined): void {
    expectManyEntries();
    if (!this.groups.includes(group)) this.groups.push(group);
    encodeStat(this.view, 0, stat);
    this.view.setUint32(STAT_BYTES, this.groups.indexOf(group), true);
    this.log.append((into) => {
      into.appendRange(this.stat, 0, PATH_AT);
      into.appendText(`${path}\0`);
    });
    if (++this.count % 1000 === 0) this.rules.report(listingProgress(this.count));
    if (stat.kind === "file") this.bytes += Number(stat.size);
  }

  /** This also yields the directories that were taken back into memory later. */
  *changes(): Generator<LocalChange, void> {
    for (const block of this.log.blocks()) {
      const view = viewOf(block);
      for (let at = 0, end; at < block.length; at = end + 1) {
        end = block.indexOf(0, at + PATH_AT);
        yield {
          path: block.toString("latin1", at + PATH_AT, end),
          entry: undefined,
          stat: decodeStat(view, at),
          changes: Change.new,
          group: this.groups[view.getUint32(at + STAT_BYTES, true)],
        };
      }
    }
  }
}
