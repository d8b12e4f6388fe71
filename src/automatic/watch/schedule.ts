/** Decides when a tree is saved, and what. All times are given to it, in milliseconds. */
import type { Path } from "../../model/path.ts";
import { type Batch, type Hint, merged } from "./hints.ts";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

export interface Timing {
  /** A save starts once nothing has changed for this long, */
  readonly quietTime: number;
  /** or this long after the first change. */
  readonly maxWait: number;
}

export const USUAL_TIMING: Timing = { quietTime: 2000, maxWait: MINUTE };

/** Some changes raise no event, so everything is scanned this often. */
const SCAN_INTERVAL = 24 * HOUR;
/** The same, while there are directories that cannot be watched. */
const BLIND_SCAN_INTERVAL = 10 * MINUTE;

const FIRST_RETRY = 5000;
const LONGEST_RETRY = 10 * MINUTE;
/** How often to look whether a package manager or another fsvs has finished. */
const GIVE_WAY = 1000;

/** Beyond this many paths, everything is scanned, and the others have no record of who it was. */
export const MOST_HINTS = 10_000;

/** A path is restless once this many saves in a row were for it, with no calm in between. */
const RESTLESS_AFTER = 10;
/** A save that had to wait this long for a path to stop changing counts as several. */
const CEASELESS_AFTER = 30_000;
const CEASELESS = 5;
const CALM = 2 * MINUTE;
const LONGEST_PAUSE = HOUR;
/** Beyond this many, a path that was saved only once is forgotten. */
const MOST_STREAKS = 1000;

interface Pending {
  readonly hint: Hint;
  readonly first: number;
  readonly last: number;
}

interface Streak {
  readonly saves: number;
  readonly savedAt: number;
  /** The time between the last two saves. */
  readonly interval: number;
}

export class Schedule {
  /** Whether some directories are not watched. */
  isBlind = false;
  private readonly timing: Timing;
  private readonly pending = new Map<Path, Pending>();
  /** The changes of restless paths. They wait for their own turn, and hold up no others. */
  private readonly held = new Map<Path, Pending>();
  private readonly streaks = new Map<Path, Streak>();
  /** The times of the first and the last change that asks for a save. */
  private burst: { first: number; last: number } | undefined;
  private scansEverything = true;
  private hasGaps = true;
  private scannedAt = -Infinity;
  private notBefore = -Infinity;
  private failures = 0;
  /** What the last save could not store. Each save tries it again. */
  private leftOut: readonly Hint[] = [];
  private leftOutRetries = 0;
  /** When a save is due even if nothing else changes. */
  private latest = Infinity;

  constructor(timing: Timing) {
    this.timing = timing;
  }

  private wake(now: number): void {
    this.burst = { first: this.burst?.first ?? now, last: now };
  }

  /** Notes a change. Unless it `wakes` a save, it goes with the next one. */
  note(hint: Hint, now: number, wakes = true): void {
    const { path } = hint;
    const isRestless = this.held.has(path) || this.streakAt(path, now) >= RESTLESS_AFTER;
    const list = isRestless && wakes && !this.pending.has(path) ? this.held : this.pending;
    const old = list.get(path);
    if (old || list.size < MOST_HINTS)
      list.set(path, {
        hint: old ? merged(old.hint, hint) : hint,
        first: old?.first ?? now,
        last: now,
      });
    else this.scanEverything(now);
    if (wakes && list === this.pending) this.wake(now);
  }

  /** Asks for a save after the longest wait, unless there is one earlier. */
  saveLater(now: number): void {
    this.latest = Math.min(this.latest, now + this.timing.maxWait);
  }

  scanEverything(now: number): void {
    this.scansEverything = true;
    this.wake(now);
  }

  noteLostEvents(now: number): void {
    this.hasGaps = true;
    this.scanEverything(now);
  }

  /** Somebody has changed the settings or the entry list, which may have cured a failure. */
  noteNewSettings(now: number): void {
    this.notBefore = -Infinity;
    this.scanEverything(now);
  }

  giveWay(now: number): void {
    this.notBefore = now + GIVE_WAY;
  }

  private streakAt(path: Path, changedAt: number): number {
    const streak = this.streaks.get(path);
    return streak && changedAt - streak.savedAt <= CALM ? streak.saves : 0;
  }

  /** The pause doubles with each save, but ends when the path calms down. */
  private turnOf({ hint, first, last }: Pending): number {
    const { savedAt = -Infinity, interval = 0 } = this.streaks.get(hint.path) ?? {};
    const turn = Math.min(savedAt + Math.min(2 * interval, LONGEST_PAUSE), last + CALM);
    // Like any other, it is not saved in the middle of being written, if that can be helped.
    const { quietTime, maxWait } = this.timing;
    return Math.max(turn, Math.min(last + quietTime, first + maxWait));
  }

  private get nextScanAt(): number {
    return this.scannedAt + (this.isBlind ? BLIND_SCAN_INTERVAL : SCAN_INTERVAL);
  }

  /** When the next save is to start, if nothing else happens. */
  get dueAt(): number {
    const { burst, timing } = this;
    let due = Math.min(this.nextScanAt, this.latest);
    for (const waiting of this.held.values()) due = Math.min(due, this.turnOf(waiting));
    if (burst) due = Math.min(due, burst.last + timing.quietTime, burst.first + timing.maxWait);
    return Math.max(due, this.notBefore);
  }

  isScanDue(now: number): boolean {
    return now >= this.nextScanAt;
  }

  get hasPending(): boolean {
    const count = this.pending.size + this.held.size + this.leftOut.length;
    return this.scansEverything || this.isBlind || count > 0;
  }

  /** What has changed since the last `take`, and what that left behind. */
  get waiting(): Batch {
    const hints = [...this.pending.values(), ...this.held.values()].map(({ hint }) => hint);
    return { hints, scansEverything: this.scansEverything, hasGaps: this.hasGaps };
  }

  /** Removes the work of one save. The `last` one leaves nothing behind. */
  take(now: number, { last = false } = {}): Batch {
    const scansEverything = this.scansEverything || this.isScanDue(now) || (last && this.isBlind);
    const taken = [...this.leftOut];
    for (const list of [this.pending, this.held]) {
      for (const [path, waiting] of list) {
        const isEarly = list === this.held && now < this.turnOf(waiting);
        if (isEarly && !scansEverything && !last) continue;
        list.delete(path);
        taken.push(waiting.hint);
        // A retry says nothing about how often the path changes.
        if (this.failures === 0) this.count(waiting, now);
      }
    }
    for (const [path, { saves, savedAt }] of this.streaks) {
      const isOver = now - savedAt > CALM || (saves === 1 && this.streaks.size > MOST_STREAKS);
      if (isOver && !this.held.has(path)) this.streaks.delete(path);
    }
    const batch = { hints: taken, scansEverything, hasGaps: this.hasGaps };
    if (scansEverything) this.scannedAt = now;
    this.burst = undefined;
    this.latest = Infinity;
    this.scansEverything = this.hasGaps = false;
    return batch;
  }

  private count({ hint: { path }, first, last }: Pending, now: number): void {
    const saves = this.streakAt(path, first) + (last - first > CEASELESS_AFTER ? CEASELESS : 1);
    const interval = now - (this.streaks.get(path)?.savedAt ?? first);
    this.streaks.set(path, { saves, savedAt: now, interval });
  }

  /** The paths whose changes are being held back. */
  get restless(): Path[] {
    return [...this.held.keys()];
  }

  /** A save was made. What it has `leftOut` is tried again, each time after twice as long. */
  succeed(now: number, leftOut: readonly Hint[]): void {
    const earlier = new Set(this.leftOut.map(({ path }) => path));
    if (leftOut.some(({ path }) => !earlier.has(path))) this.leftOutRetries = 0;
    this.failures = 0;
    this.leftOut = leftOut.slice(0, MOST_HINTS);
    if (leftOut.length === 0) return;
    const pause = Math.min(FIRST_RETRY * 2 ** this.leftOutRetries++, LONGEST_PAUSE);
    this.latest = Math.min(this.latest, now + pause);
  }

  /** Takes back the work of a save that was not made. The next one scans everything. */
  putBack(batch: Batch | undefined, now: number): void {
    for (const hint of batch?.hints ?? []) {
      const newer = this.pending.get(hint.path)?.hint;
      if (newer || this.pending.size < MOST_HINTS)
        this.pending.set(hint.path, {
          hint: newer ? merged(hint, newer) : hint,
          first: now,
          last: now,
        });
    }
    this.hasGaps ||= batch?.hasGaps ?? false;
    this.scanEverything(now);
  }

  /** Makes the next save wait, each time for twice as long. */
  fail(now: number): void {
    this.notBefore = now + Math.min(FIRST_RETRY * 2 ** this.failures++, LONGEST_RETRY);
  }
}
