/**
 * Records in the entries the attributes that they really got on disk, which may differ
 * from those asked for.
 */
import { metadataChanges } from "../../model/change.ts";
import {
  baseXattrs,
  type Entry,
  type EntryEdits,
  NO_STAMP,
  stampOf,
  storedXattrs,
} from "../../model/entry.ts";
import { CLOCK_TICK, type FileStat, metadataOf, now } from "../../model/metadata.ts";
import { inTreeOrder, mergeInTreeOrder, type Path } from "../../model/path.ts";
import type { Attributes, Step } from "../../model/step.ts";
import { carryOver, type Xattrs } from "../../model/xattrs.ts";
import { readXattrs } from "../../scan/compare.ts";
import { Observation } from "../../scan/observation.ts";
import type { ScratchFile } from "../../sys/filesystem/temporary/scratch-file.ts";
import { type Additions, SpilledEntries } from "../../waa/list/additions.ts";
import type { LooseEntry } from "../../waa/list/loose-entries.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { Plan, Write } from "./plan.ts";
import type { StagedPart } from "./spilled.ts";
import type { PreparedPlan } from "./to-steps.ts";
import type { StagedWrite } from "./write-entries.ts";

/**
 * Returns the entry with the values that the disk ended up with, for each attribute that was to be
 * set to the entry's own.
 */
function asRestored(
  entry: Entry,
  wanted: Attributes,
  stat: FileStat,
  xattrs: Xattrs | undefined,
): Entry {
  const { metadata: own } = entry;
  const { mode = own.mode, uid, gid, mtime } = wanted;
  const metadata = {
    mode: mode === own.mode && (wanted.mode ?? uid ?? gid) !== undefined ? stat.mode : own.mode,
    uid: uid === own.uid ? stat.uid : own.uid,
    gid: gid === own.gid ? stat.gid : own.gid,
    mtime: mtime === own.mtime ? stat.mtime : own.mtime,
  };
  const base =
    wanted.xattrs === undefined || xattrs === undefined
      ? baseXattrs(entry)
      : carryOver(wanted.xattrs, xattrs, baseXattrs(entry));
  return { ...entry, metadata, localXattrs: base === storedXattrs(entry) ? undefined : base };
}

/** `sealedUntil` is a time up to which nobody else can reach the contents of a new directory. */
function asStaged(
  write: Write,
  entry: Entry,
  result: StagedWrite | null,
  sealedUntil: bigint | undefined,
): Entry {
  if (!result) return { ...entry, absent: true };
  const { stat, xattrs, md5 = entry.md5, sealed, linkedTo } = result;
  const restored =
    write.linkTo === undefined
      ? asRestored(entry, linkedTo ?? write.attributes, stat, xattrs)
      : entry;
  const asBase =
    metadataChanges(restored.metadata, stat) === 0 &&
    (xattrs ?? baseXattrs(restored)) === baseXattrs(restored);
  const stamp =
    sealed && asBase && sealedUntil !== undefined
      ? stampOf(stat, sealedUntil)
      : { ...NO_STAMP, inode: stat.inode };
  return { ...restored, md5, size: stat.size, stamp, absent: false, wholeSeconds: false };
}

export function recordStaged(plan: Plan, { staged }: PreparedPlan, edits: EntryEdits): void {
  const sealedUntil = now();
  for (const [path, result] of staged) {
    const write = plan.writes.get(path);
    const entry = edits.get(path);
    if (!write?.isBase || !entry) continue;
    // A directory may have got files that are not entries, so a scan has to read it first.
    const until = entry.kind === "directory" ? undefined : sealedUntil;
    edits.set(path, asStaged(write, entry, result, until));
  }
}

/**
 * Collects the entries of a plan's spilled writes. The clock must tick before they are in place.
 */
export class SpilledRecord {
  /** A directory is complete only after its contents, so it cannot be kept in tree order. */
  private readonly directories = new Map<Path, Entry>();
  private readonly others: SpilledEntries;
  private readonly unfinished = new Map<Path, Write>();

  constructor(scratch: () => ScratchFile) {
    this.others = new SpilledEntries(scratch);
  }

  readonly add = ({ plan, entries, staged }: StagedPart): void => {
    const sealedUntil = now() + CLOCK_TICK;
    for (const [path, entry] of entries) {
      const write = plan.writes.get(path);
      const result = staged.get(path) ?? null;
      if (write && entry.kind === "directory") this.unfinished.set(path, write);
      else if (write) this.others.add(path, asStaged(write, entry, result, sealedUntil));
      else this.others.add(path, { ...entry, absent: true });
    }
    for (const [path, write] of this.unfinished) {
      const result = staged.get(path);
      if (!result) continue;
      this.directories.set(path, asStaged(write, write.entry, result, sealedUntil));
      this.unfinished.delete(path);
    }
  };

  /** Hands over all entries, once. */
  take(): Additions {
    const { directories, others } = this;
    const sorted = inTreeOrder(directories, ([path]) => path);
    directories.clear();
    return {
      count: sorted.length + others.count,
      entries: () => mergeInTreeOrder<LooseEntry>(sorted, others.entries(), ([path]) => path),
    };
  }
}

/** Takes what an install command has left at the path as the entry's unchanged state. */
function asInstalled(wc: LockedWorkingCopy, path: Path, entry: Entry): Entry {
  const found = Observation.of(wc.tree, path);
  if (found?.stat.kind !== "file") return { ...entry, absent: !found };
  const { stat } = found;
  return {
    ...entry,
    metadata: metadataOf(stat),
    size: stat.size,
    md5: found.md5(),
    localXattrs: found.xattrs(),
  };
}

export function recordStep(wc: LockedWorkingCopy, step: Step, entry: Entry): Entry {
  if (step.action === "place" && step.install) return asInstalled(wc, step.path, entry);
  const stat = step.action === "attributes" ? wc.tree.stat(step.path) : undefined;
  if (step.action !== "attributes" || stat?.inode !== step.inode || stat.kind !== entry.kind)
    return entry;
  const xattrs = step.attributes.xattrs === undefined ? undefined : readXattrs(wc.tree, step.path);
  return asRestored(entry, step.attributes, stat, xattrs);
}
