/**
 * Records in the entries the attributes that they really got on disk, which may differ
 * from those asked for.
 */
import { metadataChanges } from "../../model/change.ts";
import {
  baseXattrs,
  NO_STAMP,
  stampOf,
  storedXattrs,
  type Entry,
  type EntryEdits,
} from "../../model/entry.ts";
import { metadataOf, now, type FileStat } from "../../model/metadata.ts";
import type { Path } from "../../model/path.ts";
import type { Attributes, Step } from "../../model/step.ts";
import { carryOver, type Xattrs } from "../../model/xattrs.ts";
import { readXattrs } from "../../scan/compare.ts";
import { Observation } from "../../scan/observation.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { Plan } from "./plan.ts";
import type { PreparedPlan } from "./to-steps.ts";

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

export function recordStaged(plan: Plan, { staged }: PreparedPlan, edits: EntryEdits): void {
  const sealedUntil = now();
  for (const [path, result] of staged) {
    const write = plan.writes.get(path);
    const entry = edits.get(path);
    if (!write?.isBase || !entry) continue;
    if (!result) {
      edits.set(path, { ...entry, absent: true });
      continue;
    }
    const { stat, xattrs, md5 = entry.md5, sealed, linkedTo } = result;
    const restored =
      write.linkTo === undefined
        ? asRestored(entry, linkedTo ?? write.attributes, stat, xattrs)
        : entry;
    const asBase =
      metadataChanges(restored.metadata, stat) === 0 &&
      (xattrs ?? baseXattrs(restored)) === baseXattrs(restored);
    const stamp =
      sealed && asBase && stat.kind !== "directory"
        ? stampOf(stat, sealedUntil)
        : { ...NO_STAMP, inode: stat.inode };
    edits.set(path, {
      ...restored,
      md5,
      size: stat.size,
      stamp,
      absent: false,
      wholeSeconds: false,
    });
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
