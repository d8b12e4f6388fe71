/**
 * The bookkeeping of a working copy, with which a crash at any point of a plan loses nothing:
 *
 * 1. note in the journal which directories get temporary entries;
 * 2. stage everything, put what it displaces into the trash, and flush both;
 * 3. save the new entry list together with the steps: from here on, the change will be finished;
 * 4. make the steps, flush, and save the list without them.
 */
import type { EntryEdits } from "../../model/entry.ts";
import { CLOCK_TICK, MILLISECOND, now } from "../../model/metadata.ts";
import { parentOf, type Path, WHOLE_TREE } from "../../model/path.ts";
import { guardsContent, guardsOf, isStoredAsIs } from "../../model/properties.ts";
import { flush } from "../../restore/parent-directories.ts";
import { runSteps, type StepResults } from "../../restore/steps.ts";
import type { TrashAction } from "../../restore/trash.ts";
import { refreshedEntries } from "../../scan/refresh.ts";
import { ScanOption } from "../../sys/filesystem/threads/scanner.ts";
import { collectGarbage } from "../../sys/memory.ts";
import { sleep } from "../../sys/process/signals.ts";
import { BlockSummer, dropBlockSums, LARGE_FILE_BYTES } from "../../waa/block-sums.ts";
import { clearJournal, writeJournal } from "../../waa/journal.ts";
import type { LockedWorkingCopy, StateChanges } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { carryOut, reportStepResults } from "./carry-out.ts";
import { findExistingLinks } from "./links.ts";
import type { Plan } from "./plan.ts";
import { recordStaged, recordStep, SpilledRecord } from "./record.ts";
import { trashDisplaced } from "./safekeeping.ts";
import { directoriesOf } from "./to-steps.ts";
import type { ContentTap } from "./write-entries.ts";

/** Above this many paths, one scan of the whole tree is cheaper than a scan of each. */
const MANY_PATHS = 300;
const LARGE_LIST = 100_000;

/**
 * Waits for the clock to tick past `moment`, so that any further change gives a file a new ctime.
 */
function waitForClockTick(moment: bigint): void {
  const left = moment + CLOCK_TICK - now();
  // Wait one tick at most, in case the clock was set back.
  sleep(Number((left < CLOCK_TICK ? left : CLOCK_TICK) / MILLISECOND) + 1);
}

/** Each change makes a new entry list, and the old ones would pile up if they are large. */
function freeOldLists({ entries }: WorkingCopy): void {
  if (entries.size > LARGE_LIST) collectGarbage();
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

/**
 * Scans what was just written, to record stamps that can be trusted. The clock
 * must have ticked since.
 */
function verifyStamps(wc: LockedWorkingCopy, paths: ReadonlySet<Path>): void {
  const complete = paths.size > MANY_PATHS;
  const scopes = complete
    ? WHOLE_TREE
    : [...paths].filter((path) => wc.entries.cursorOf(path)).map((path) => ({ path, depth: 1 }));
  const result = wc.scan({ scopes, options: ScanOption.hashSuspects });
  wc.save(refreshedEntries(result), { steps: [], patterns: wc.patternsAfterScan(complete) });
}

/**
 * Records the results of the steps, and saves the list without them. `touched` names further
 * entries whose stamps are stale.
 */
function recordSteps(
  wc: LockedWorkingCopy,
  { diverted }: StepResults,
  touched: Iterable<Path>,
): void {
  const { steps } = wc.state;
  const writtenAt = now();
  const edits: EntryEdits = new Map();
  for (const step of steps) {
    const entry = edits.get(step.path) ?? wc.entries.get(step.path);
    const conflict = diverted.get(step.path);
    if (!entry) continue;
    // Mark a diverted entry as in conflict, or a commit would take the file that stayed for a
    // change to the new base.
    edits.set(
      step.path,
      conflict
        ? { ...entry, conflict: [...(entry.conflict ?? []), ...conflict] }
        : recordStep(wc, step, entry),
    );
  }
  flush(wc.tree, new Set(steps.map(({ path }) => parentOf(path))));
  freeOldLists(wc);
  wc.preview(edits);
  freeOldLists(wc);
  waitForClockTick(writtenAt);
  verifyStamps(wc, new Set([...touched, ...edits.keys()]));
}

/** Runs the steps that a crashed run has left in the state. */
export function finishSteps(wc: LockedWorkingCopy): void {
  clearJournal(wc.location);
  const results = runSteps(wc.tree, wc.state.steps, wc.context.warnings, true);
  recordSteps(wc, results, []);
  reportStepResults(wc.context, results);
}

/** Gives the directories that the plan writes in their stored time, so that they show no change. */
export function resetDirectoryTimes(wc: WorkingCopy, plan: Plan, edits: EntryEdits): void {
  for (const { path } of directoriesOf(wc, plan)) {
    const entry = edits.has(path) ? edits.get(path) : wc.entries.get(path);
    const found = plan.observe(path);
    if (found && entry?.kind === "directory" && entry.origin === "repository" && wc.url(entry.url))
      plan.adjust(path, found, {
        ...plan.adjustments.get(path)?.attributes,
        mtime: entry.metadata.mtime,
      });
  }
}

/** Carries out a plan in a working copy. `edits` and `changes` describe the state after it. */
export function applyPlan(
  wc: LockedWorkingCopy,
  action: TrashAction,
  plan: Plan,
  edits: EntryEdits,
  changes: StateChanges = {},
): void {
  // Load the rules now, so that a broken pattern or group fails before anything is written.
  wc.rules();
  const linked = findExistingLinks(wc, plan, edits);
  const spilled = plan.spilled && new SpilledRecord(plan.spilled.nodes.scratch);
  carryOut(wc, plan, {
    tap: blockSumTap(wc),
    onPart: spilled?.add,
    isResumable: true,
    begin(directories) {
      if (directories.length > 0) writeJournal(wc.location, { action: "stage", directories });
    },
    accept(staged, directories) {
      const stagedAt = now();
      const additions = spilled?.take();
      const steps = trashDisplaced(wc, action, plan, staged, additions);
      flush(
        wc.tree,
        directories.map(({ path }) => path),
      );
      if (additions || [...staged.staged.values()].some((result) => result?.sealed))
        waitForClockTick(stagedAt);
      recordStaged(plan, staged, edits);
      // A secret that is restored from an old revision must get its pipe back too.
      for (const { path, entry, isBase } of plan.writes.values())
        if (!isBase && guardsContent(entry.properties))
          wc.memory.setGuards(path, guardsOf(entry.properties));
      wc.save(edits, { ...changes, additions, steps });
      clearJournal(wc.location);
      return steps;
    },
    abandon(discard) {
      // If the new list was saved before the error, the next run needs the
      // staged entries to finish.
      if (wc.hasStoredSteps()) return;
      discard();
      clearJournal(wc.location);
    },
    finish(results) {
      if (edits.size > 0 || !plan.isEmpty) recordSteps(wc, results, [...edits.keys(), ...linked]);
    },
  });
}
