import { createAreas } from "../config/areas.ts";
import type { Context } from "../config/context.ts";
import type { Location } from "../config/location.ts";
import { byPriority, readUrls, type Url, writeUrls } from "../config/urls.ts";
import type { Entry, EntryEdits } from "../model/entry.ts";
import { type Path, ROOT } from "../model/path.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { Repository } from "../repo/repository.ts";
import { Trash } from "../restore/trash.ts";
import { markParentsOfRemoved } from "../scan/refresh.ts";
import { isLocalUrl } from "../svn/url.ts";
import { Tree } from "../sys/filesystem/tree.ts";
import { approve } from "../waa/approvals.ts";
import { encodeJson } from "../waa/container.ts";
import { type Additions, mapAdditions } from "../waa/list/additions.ts";
import { DamagedList } from "../waa/list/damaged-list.ts";
import { emptyState, type State } from "../waa/state.ts";
import { WaaLock } from "../waa/store.ts";
import type { Identity, UrlState } from "../waa/url-state.ts";
import { noteAccountNames, withAccountNames } from "./account-names.ts";
import { mountsAfter } from "./boundary/mounts.ts";
import { handBackState } from "./hand-back.ts";
import { checkEntries } from "./identity/first-contact.ts";
import { guardedBelow, isGuarded, rememberLostGuards } from "./secrets/lost-guards.ts";
import { WorkingCopy } from "./working-copy.ts";

/** The entries change only through edits. */
export interface StateChanges extends Partial<Omit<State, "entries">> {
  /** The revision that the edits come from, if this working copy has just made it. */
  readonly committed?: number;
  /** Further new entries, all inside directories that the edits add. */
  readonly additions?: Additions | undefined;
}

/** A working copy whose lock we hold. Only this type can change the stored state. */
export class LockedWorkingCopy extends WorkingCopy {
  readonly trash: Trash;
  private readonly lock: WaaLock;
  /** The identities that were found at first contact, for the next `save` to store. */
  private readonly newIdentities = new Map<number, Identity>();

  private constructor(
    context: Context,
    location: Location,
    tree: Tree,
    urls: readonly Url[],
    lock: WaaLock,
  ) {
    super(context, location, tree, urls);
    this.lock = lock;
    this.trash = new Trash(location, context.options);
  }

  /** Waits for the lock before it reads anything. */
  static acquire(
    context: Context,
    location: Location,
    urlsOf: (location: Location) => readonly Url[] = readUrls,
  ): LockedWorkingCopy {
    createAreas(context.areas);
    const lock = WaaLock.acquire(location, {
      subject: location.root,
      seconds: context.options.number("lock_timeout"),
      onWait: () =>
        context.report({
          type: "notice",
          message: `waiting for another fsvs to release the lock on ${location.root}`,
        }),
    });
    return new LockedWorkingCopy(
      context,
      location,
      Tree.open(location.root),
      urlsOf(location),
      lock,
    );
  }

  protected override firstContact(url: Url, repository: Repository): void {
    this.newIdentities.set(url.id, checkEntries(this, url.id, repository, this.urlState(url)));
  }

  /** A writer also asks the servers of URLs that have no recorded identity yet. */
  protected override servedUuids(): Bytes[] {
    const unknown = this.urls.filter((url) => !isLocalUrl(url.url) && !this.urlState(url).identity);
    const asked = unknown.map(({ url }) => {
      const { session } = Repository.open(url, this.remotes.names(), this.context);
      const uuid = session.uuid();
      session.close();
      return uuid;
    });
    const own = this.urls
      .filter(({ url }) => !isLocalUrl(url))
      .flatMap((url) => this.urlState(url).identity?.uuid ?? []);
    return [...super.servedUuids(), ...own, ...asked];
  }

  override urlState(url: Url): UrlState {
    const state = super.urlState(url);
    return { ...state, identity: state.identity ?? this.newIdentities.get(url.id) };
  }

  /** Whether a `save` would store something even without edits. */
  get hasUnsavedFindings(): boolean {
    const mounts = mountsAfter(this, this.entries);
    const sameMounts = encodeJson(mounts).equals(encodeJson(this.state.mounts));
    return this.newIdentities.size > 0 || !sameMounts;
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
    // This throws for a list in a newer format, which must not be overwritten.
    const old = this.readableState() ?? emptyState();
    for (const guarded of guardedBelow(old.entries, ROOT)) this.memory.setGuards(...guarded);
    this.loaded = { state: { ...emptyState(), mounts: old.mounts }, converted: false };
    this.newIdentities.clear();
  }

  /** Applies edits to the entries and changes to the state, and stores the result atomically. */
  save(edits: EntryEdits, { committed, additions, ...changes }: StateChanges = {}): void {
    markParentsOfRemoved(this.entries, edits);
    rememberLostGuards(this.memory, this.entries, edits);
    const urls = new Map(
      Array.from(changes.urls ?? this.state.urls, ([id, url]) => {
        const known = { ...url, identity: url.identity ?? this.newIdentities.get(id) };
        // Mark a URL that has left the list as inexact: other URLs may take over its entries
        // before it comes back.
        return [id, this.url(id) ? known : { ...known, inexact: true }];
      }),
    );
    const { accounts } = this.remotes;
    const accountNames = withAccountNames(this.state.accountNames, edits, accounts);
    const noted = (path: Path, entry: Entry): Entry => {
      noteAccountNames(accountNames, entry, accounts);
      if (isGuarded(entry)) this.memory.setGuards(path, undefined);
      return entry;
    };
    const entries = this.entries.with(edits, additions && mapAdditions(additions, noted));
    const state = {
      ...this.state,
      mounts: mountsAfter(this, entries, committed),
      accountNames,
      ...changes,
      urls,
      entries,
    };
    this.memory.store();
    if (this.loaded?.converted)
      for (const command of this.remotes.trusted) approve(this.context.areas, command);
    this.lock.save(state);
    this.newIdentities.clear();
    this.loaded = { state, converted: false };
    this.context.report({
      type: "debug",
      topic: "waa_save",
      message: `${state.entries.size} entries`,
    });
  }

  /** Applies edits in memory, for the next `save` to store. */
  preview(edits: EntryEdits, changes: Omit<StateChanges, "committed" | "additions"> = {}): void {
    rememberLostGuards(this.memory, this.entries, edits);
    const accountNames = withAccountNames(this.state.accountNames, edits, this.remotes.accounts);
    this.loaded = {
      converted: false,
      ...this.loaded,
      state: { ...this.state, accountNames, ...changes, entries: this.entries.with(edits) },
    };
  }

  /**
   * Whether the list on disk has unfinished steps. It rereads the file, since `save` can
   * fail after replacing it.
   */
  hasStoredSteps(): boolean {
    return this.load().state.steps.length > 0;
  }

  /**
   * Returns `State.patterns` after a scan. Changed rules are recorded only if the scan
   * read every directory.
   */
  patternsAfterScan(complete: boolean): string {
    return complete || this.state.patterns === this.ignoreRules ? this.ignoreRules : "";
  }

  setUrls(urls: readonly Url[]): void {
    writeUrls(this.location, urls);
    this.urls = byPriority(urls);
  }

  override close(): void {
    super.close();
    try {
      handBackState(this.context.areas, this.location);
    } finally {
      this.lock.release();
    }
  }
}
