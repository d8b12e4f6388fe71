/**
 * Carries out a plan in a working copy, so that a crash at any point loses nothing:
 *
 * 1. note in the journal which directories get temporary entries;
 * 2. stage everything, and flush it;
 * 3. save the new entry list together with the steps: from here on, the change will be finished;
 * 4. make the steps, flush, and save the list without them.
 */
import type { Location } from "../config/location.ts";
import type { Bytes } from "../model/bytes.ts";
import { metadataChanges } from "../model/change.ts";
import {
  baseXattrs,
  NO_STAMP,
  stampOf,
  storedXattrs,
  type Entry,
  type EntryEdits,
} from "../model/entry.ts";
import { CLOCK_TICK, metadataOf, MILLISECOND, now, type FileStat } from "../model/metadata.ts";
import { parentOf, WHOLE_TREE, type Path } from "../model/path.ts";
import { isStoredAsIs } from "../model/properties.ts";
import type { Attributes, Step } from "../model/step.ts";
import { carryOver, type Xattrs } from "../model/xattrs.ts";
import { discardStaged, flush, openUp } from "../restore/staging-directories.ts";
import { runSteps } from "../restore/steps.ts";
import { readXattrs } from "../scan/compare.ts";
import { Observation } from "../scan/observation.ts";
import { refreshedEntries } from "../scan/refresh.ts";
import { ScanOption } from "../sys/scanner.ts";
import { sleep } from "../sys/signals.ts";
import { BlockSummer, dropBlockSums, LARGE_FILE_BYTES } from "../waa/block-sums.ts";
import { clearJournal, writeJournal } from "../waa/journal.ts";
import { Flag } from "../waa/record.ts";
import type { State } from "../waa/state.ts";
import type { LockedWorkingCopy } from "./locked-working-copy.ts";
import type { Plan } from "./plan.ts";
import { approveCommands, directoriesOf, stagePlan, type StagedPlan } from "./stage-plan.ts";
import { linkKey, type ContentTap } from "./stager.ts";

/** With more paths than this to look at, one scan of everything is the cheaper. */
const MANY_PATHS = 300;

/** For a writer's own temporary files. The next writer removes what a crash leaves there. */
export const scratchFolder = (location: Location): Bytes => `${location.waa}/scratch`;

/** Waits until what was written up to `moment` could not change again unnoticed. */
function outwaitTick(moment: bigint): void {
  const left = moment + CLOCK_TICK - now();
  // The clock may have been set back.
  sleep(Number((left < CLOCK_TICK ? left : CLOCK_TICK) / MILLISECOND) + 1);
}

/** The entry with, wherever its own value was asked for, the value that the disk took. */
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

/** Where a file of the tree already is what a new name should be linked to, says so in the plan. */
function findExistingLinks(wc: LockedWorkingCopy, plan: Plan, edits: EntryEdits): Path[] {
  const wanted = [...plan.writes.values()].filter(({ entry }) => linkKey(entry) !== undefined);
  if (wanted.length === 0) return [];
  const existing = new Map<string | undefined, Path>();
  for (const [path, listed] of wc.entries.withFlag(Flag.hardlink)) {
    const entry = edits.has(path) ? edits.get(path) : listed;
    if (!entry || plan.writes.has(path) || existing.has(linkKey(entry))) continue;
    const found = plan.observe(path, listed);
    const metadata = found && {
      ...metadataOf(found.stat),
      ...plan.adjustments.get(path)?.attributes,
    };
    if (metadata && found.holds(entry) && linkKey({ ...entry, metadata }) === linkKey(entry))
      existing.set(linkKey(entry), path);
  }
  return wanted.flatMap((write) => {
    const linkTo = existing.get(linkKey(write.entry));
    plan.write({ ...write, linkTo });
    return linkTo ?? [];
  });
}

function blockSumTap(wc: LockedWorkingCopy): ContentTap {
  return ({ path, entry, isBase }) => {
    if (!isBase || !isStoredAsIs(entry.properties)) return undefined;
    const summer = new BlockSummer();
    let size = 0;
    return {
      write(chunk) {
        summer.write(chunk);
        size += chunk.length;
      },
      close(md5) {
        if (size < LARGE_FILE_BYTES) return;
        const old = wc.entries.get(path);
        if (old) dropBlockSums(wc.location, old.md5);
        summer.save(wc.location, md5);
      },
    };
  };
}

function recordStaged(plan: Plan, { staged }: StagedPlan, edits: EntryEdits): void {
  const sealedUntil = now();
  for (const [path, result] of staged) {
    const write = plan.writes.get(path);
    const entry = edits.get(path);
    if (!write?.isBase || !entry) continue;
    if (!result) {
      edits.set(path, { ...entry, absent: true });
      continue;
    }
    const { stat, xattrs, md5 = entry.md5, sealed } = result;
    const restored =
      write.linkTo === undefined ? asRestored(entry, write.attributes, stat, xattrs) : entry;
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

function recordStep(wc: LockedWorkingCopy, step: Step, entry: Entry): Entry {
  if (step.action === "place" && step.install) return asInstalled(wc, step.path, entry);
  const stat = step.action === "attributes" ? wc.tree.stat(step.path) : undefined;
  if (step.action !== "attributes" || stat?.inode !== step.inode || stat.kind !== entry.kind)
    return entry;
  const xattrs = step.attributes.xattrs === undefined ? undefined : readXattrs(wc.tree, step.path);
  return asRestored(entry, step.attributes, stat, xattrs);
}

/**
 * Looks at what was just written once the clock has moved on, so that its stamps can be trusted.
 */
function settle(wc: LockedWorkingCopy, paths: ReadonlySet<Path>): void {
  const complete = paths.size > MANY_PATHS;
  const scopes = complete
    ? WHOLE_TREE
    : [...paths].filter((path) => wc.entries.cursorOf(path)).map((path) => ({ path, depth: 1 }));
  const result = wc.scan({ scopes, options: ScanOption.hashSuspects });
  wc.save(refreshedEntries(result), { steps: [], patterns: wc.patternsAfterScan(complete) });
}

/**
 * Makes the steps that are saved in the state. `touched` names further entries whose stamps are
 * stale.
 */
export function finishSteps(wc: LockedWorkingCopy, touched: Iterable<Path> = []): void {
  const { steps } = wc.state;
  clearJournal(wc.location);
  const { diverted, notices, failures } = runSteps(wc.tree, steps, wc.context.warnings, true);
  const writtenAt = now();
  const edits: EntryEdits = new Map();
  for (const step of steps) {
    const entry = edits.get(step.path) ?? wc.entries.get(step.path);
    const conflict = diverted.get(step.path);
    if (!entry) continue;
    // A commit must not take what stayed on disk for a change to the new base.
    edits.set(
      step.path,
      conflict
        ? { ...entry, conflict: [...(entry.conflict ?? []), ...conflict] }
        : recordStep(wc, step, entry),
    );
  }
  flush(wc.tree, new Set(steps.map(({ path }) => parentOf(path))));
  wc.preview(edits);
  outwaitTick(writtenAt);
  settle(wc, new Set([...touched, ...edits.keys()]));
  for (const message of notices) wc.context.report({ type: "notice", message });
  if (failures[0]) throw failures[0];
}

/** `edits` and `changes` give the state that the plan leads to. */
export function applyPlan(
  wc: LockedWorkingCopy,
  plan: Plan,
  edits: EntryEdits,
  changes: Partial<State> = {},
): void {
  // A broken pattern or group must stop us now, and not in the scan at the end.
  wc.rules();
  approveCommands(wc, plan);
  const linked = findExistingLinks(wc, plan, edits);
  const directories = directoriesOf(wc, plan);
  if (directories.length > 0) writeJournal(wc.location, { action: "stage", directories });
  try {
    openUp(wc.tree, directories);
    const staged = stagePlan(wc, plan, directories, blockSumTap(wc));
    const stagedAt = now();
    flush(
      wc.tree,
      directories.map(({ path }) => path),
    );
    if ([...staged.staged.values()].some((result) => result?.sealed)) outwaitTick(stagedAt);
    recordStaged(plan, staged, edits);
    wc.save(edits, { ...changes, steps: staged.steps });
  } catch (error) {
    // If the list was replaced before the error, it needs what is staged.
    if (!wc.hasStoredSteps()) {
      discardStaged(wc.tree, directories);
      clearJournal(wc.location);
    }
    throw error;
  }
  if (edits.size > 0 || !plan.isEmpty) finishSteps(wc, [...edits.keys(), ...linked]);
}
