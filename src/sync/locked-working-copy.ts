import { createAreas } from "../config/areas.ts";
import type { Context } from "../config/context.ts";
import type { Location } from "../config/location.ts";
import { byPriority, writeUrls, type Url } from "../config/urls.ts";
import type { EntryEdits } from "../model/entry.ts";
import { markParentsOfRemoved } from "../scan/refresh.ts";
import { approve } from "../waa/approvals.ts";
import { DamagedList } from "../waa/damaged-list.ts";
import { emptyState, type State } from "../waa/state.ts";
import { WaaLock } from "../waa/store.ts";
import { WorkingCopy } from "./working-copy.ts";

/** A working copy whose lock we hold. Only this type can change the stored state. */
export class LockedWorkingCopy extends WorkingCopy {
  private readonly lock: WaaLock;

  /** Waits for the lock before it reads anything. */
  constructor(context: Context, location: Location) {
    createAreas(context.areas);
    const lock = new WaaLock(location, {
      subject: location.root,
      seconds: context.options.number("lock_timeout"),
      onWait: () =>
        context.report({
          type: "notice",
          message: `waiting for another fsvs to release the lock on ${location.root}`,
        }),
    });
    super(context, location);
    this.lock = lock;
  }

  /** The state, or undefined if the entry list is damaged. */
  readableState(): State | undefined {
    try {
      return this.state;
    } catch (error) {
      if (error instanceof DamagedList) return undefined;
      throw error;
    }
  }

  /** Goes on as if there were no entry list. The old one stays until the next `save`. */
  forgetState(): void {
    // Throws for a list in a newer format, which must not be overwritten.
    this.readableState();
    this.loaded = { state: emptyState(), converted: false };
  }

  /** Applies edits to the entries and changes to the state, and stores the result atomically. */
  save(edits: EntryEdits, changes: Partial<State> = {}): void {
    const entries = changes.entries ?? this.entries;
    markParentsOfRemoved(entries, edits);
    // Other URLs may take over the entries of one that has left the list, should it ever come back.
    const urls = new Map(
      Array.from(changes.urls ?? this.state.urls, ([id, url]) => [
        id,
        this.url(id) ? url : { ...url, inexact: true },
      ]),
    );
    const state = { ...this.state, ...changes, urls, entries: entries.with(edits) };
    if (this.loaded?.converted)
      for (const command of this.remotes.trusted) approve(this.context.areas, command);
    this.lock.save(state);
    this.loaded = { state, converted: false };
    this.context.report({
      type: "debug",
      topic: "waa_save",
      message: `${state.entries.size} entries`,
    });
  }

  /** Applies edits in memory, for the next `save` to store. */
  preview(edits: EntryEdits): void {
    this.loaded = {
      converted: false,
      ...this.loaded,
      state: { ...this.state, entries: this.entries.with(edits) },
    };
  }

  /** Asks the file, since a `save` can fail after it has replaced that. */
  hasStoredSteps(): boolean {
    return this.load().state.steps.length > 0;
  }

  /** `State.patterns` after a scan. Only one that read every directory vouches for new rules. */
  patternsAfterScan(complete: boolean): string {
    return complete || this.state.patterns === this.ignoreRules ? this.ignoreRules : "";
  }

  setUrls(urls: readonly Url[]): void {
    writeUrls(this.location, urls);
    this.urls = byPriority(urls);
  }

  override close(): void {
    super.close();
    this.lock.release();
  }
}
