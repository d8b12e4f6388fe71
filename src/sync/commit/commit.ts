// Runs a commit: selects the changes, plans them, sends them and records the result.
import type { Url } from "../../config/urls.ts";
import { Change, type LocalChange, metadataChanges } from "../../model/change.ts";
import { type EntryEdits, isNeverSeen } from "../../model/entry.ts";
import { EntryError } from "../../model/errors.ts";
import { ROOT, type Scope } from "../../model/path.ts";
import { isDerived, NO_PROPERTIES, type Properties, Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { METADATA_PROPERTIES } from "../../repo/metadata-properties.ts";
import type { CommitResult } from "../../svn/commit-editor.ts";
import { isLocalUrl } from "../../svn/url.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import { dropBlockSums, LARGE_FILE_BYTES } from "../../waa/block-sums.ts";
import { clearJournal, clearUnconfirmed } from "../../waa/journal.ts";
import { scratchFolder } from "../../waa/store.ts";
import { excludeInnerCopies } from "../../working-copy/boundary/inner.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { repairCopies } from "../marks/copies.ts";
import { completeTakeover } from "../takeover.ts";
import { checkBeforeSending, checkLatest, refuseMovedInner } from "./checks.ts";
import { Omissions } from "./omissions.ts";
import { type CommitItem, CommitPlanner } from "./planner.ts";
import { recoverUnconfirmedCommit, stateAfterCommit } from "./record.ts";
import { noteRenamedAccounts } from "./renamed-accounts.ts";
import { announce, reportOutside } from "./report.ts";
import { saveScan, withScanResults } from "./scan-results.ts";
import { selectChanges, type Selection, type SelectionRequest } from "./select/selection.ts";
import { transact } from "./send/transaction.ts";
import { commitTarget } from "./target-url.ts";

export interface CommitRequest extends SelectionRequest {
  /**
   * Returns the revision's properties, with its log message. It is called only if
   * there will be a revision.
   */
  readonly describe: (changes: readonly LocalChange[]) => Properties;
  /**
   * Which revisions to skip: none ("never"), those with no changes ("empty"), or also those that
   * change only the times of directories ("trivial").
   */
  readonly avoid: "never" | "empty" | "trivial";
  readonly onAvoided?: ((url: Url) => void) | undefined;
  readonly createBase: boolean;
  /** Report the entries that cannot be stored, and commit the rest. */
  readonly partial?: boolean;
  /** Leave out the working copies inside this one, from now on. */
  readonly withoutInner?: boolean;
  /** Refuse a new directory if it is a working copy that was moved here. */
  readonly withoutMoved?: boolean;
  readonly dryRun?: boolean;
}

function isWorthARevision({ action, change }: CommitItem, avoid: CommitRequest["avoid"]): boolean {
  if (action === "pass") return false;
  const rootIsNew = change.path === ROOT && change.entry !== undefined && isNeverSeen(change.entry);
  const timeAlone =
    action === "change" &&
    change.stat?.kind === "directory" &&
    (change.changes & ~(Change.mtime | Change.children)) === 0;
  if (avoid === "trivial") return rootIsNew || !timeAlone;
  // An earlier save recorded this time as the base, so status shows no change here either.
  if (
    timeAlone &&
    change.entry?.unsent &&
    metadataChanges(change.entry.metadata, change.stat) === 0
  )
    return false;
  return change.path !== ROOT || !(timeAlone || rootIsNew);
}

/**
 * The settings that the URL's directory already has when a working copy first commits to it, as
 * after a lost WAA. No later update would bring them, since they lie before its base.
 */
function unknownRootProperties(wc: WorkingCopy, url: Url): Properties {
  if (wc.urlState(url).base > 0 || wc.urls.length > 1) return NO_PROPERTIES;
  const repository = wc.remotes.repository(url.id);
  const head = repository.session.latestRevision();
  const stored = repository.stat(ROOT, head) ? repository.rootProperties(head) : NO_PROPERTIES;
  const isSetting = (name: Bytes): boolean =>
    name === Property.encrypt ||
    name === Property.inner ||
    !(isDerived(name) || METADATA_PROPERTIES.has(name));
  const pending = wc.entries.root.pendingProperties;
  return new Map([...stored].filter(([name]) => isSetting(name) && !pending?.has(name)));
}

function dropOldBlockSums(wc: WorkingCopy, items: readonly CommitItem[], edits: EntryEdits): void {
  for (const { base, change } of items) {
    if (base && base.size >= LARGE_FILE_BYTES && base.md5 !== edits.get(change.path)?.md5)
      dropBlockSums(wc.location, base.md5);
  }
}

/**
 * Each entry that fails while it is sent restarts the commit, so a save gives up after this many.
 */
const MOST_FAILURES = 25;

/** Brings the entry list up to date, as far as that needs no scan. Returns the scopes to commit. */
function prepare(
  wc: LockedWorkingCopy,
  url: Url,
  { scopes, withoutInner, partial, dryRun }: CommitRequest,
): readonly Scope[] {
  if (!dryRun) {
    completeTakeover(wc);
    recoverUnconfirmedCommit(wc);
    repairCopies(wc);
    // A local repository is cheap to check, and "nothing to save" would hide
    // that its history is gone.
    if (isLocalUrl(url.url) && wc.urlState(url).current > 0) checkLatest(wc, url, partial === true);
  }
  noteRenamedAccounts(wc, url);
  const root = withoutInner ? excludeInnerCopies(wc, scopes) : undefined;
  if (!root || dryRun) return scopes;
  wc.save(new Map([[ROOT, root]]));
  return [...scopes, { path: ROOT, depth: 0 }];
}

class Commit {
  private readonly wc: LockedWorkingCopy;
  private readonly request: CommitRequest;
  private readonly url: Url;
  private readonly selection: Selection;
  private readonly omissions: Omissions;
  private isAnnounced = false;

  constructor(
    wc: LockedWorkingCopy,
    request: CommitRequest,
    url: Url,
    selection: Selection,
    omissions: Omissions,
  ) {
    this.wc = wc;
    this.request = request;
    this.url = url;
    this.selection = selection;
    this.omissions = omissions;
  }

  /** Plans and sends everything that has not been omitted so far. */
  attempt(): CommitResult | undefined {
    const { wc, request, url, selection, omissions } = this;
    const { scopes, avoid, createBase, dryRun } = request;
    const { report } = wc.context;
    const plan = new CommitPlanner(wc, url, selection, scopes, omissions).decide();
    const { items } = plan;
    const patterns = wc.patternsAfterScan(
      scopes.some(({ path, depth }) => path === ROOT && depth === Infinity),
    );
    if (avoid !== "never" && !items.some((item) => isWorthARevision(item, avoid))) {
      if (!dryRun) saveScan(wc, plan, selection, patterns);
      request.onAvoided?.(url);
      return undefined;
    }

    const changes = items
      .map(({ change }) => change)
      .filter((change) => change.path !== ROOT && change.changes !== 0);
    if (dryRun) {
      announce(wc.context, url, changes);
      return undefined;
    }
    const properties = request.describe(changes);
    const transaction = {
      url,
      items,
      properties,
      createBase,
      scannedAt: selection.scan.startedAt,
      omissions,
    };
    checkBeforeSending(wc, transaction);
    if (!this.isAnnounced) announce(wc.context, url, changes);
    this.isAnnounced = true;

    const inherited = unknownRootProperties(wc, url);
    const [result, record] = transact(wc, transaction);
    const { edits, changes: state } = stateAfterCommit(wc, url, record, result);
    if (inherited.size > 0) {
      const root = edits.get(ROOT) ?? wc.entries.root;
      edits.set(ROOT, { ...root, properties: new Map([...inherited, ...root.properties]) });
    }
    wc.save(withScanResults(edits, plan, selection), { ...state, patterns });
    clearJournal(wc.location);
    clearUnconfirmed(wc.location);
    dropOldBlockSums(wc, items, edits);
    report({ type: "committed", ...result });
    if (result.hookFailure)
      report({ type: "notice", message: `the commit has landed, but: ${result.hookFailure}` });
    return result;
  }
}

function commitWith(
  wc: LockedWorkingCopy,
  given: CommitRequest,
  scratch: Bytes,
): CommitResult | undefined {
  const url = commitTarget(wc);
  const request = { ...given, scopes: prepare(wc, url, given) };
  const omissions = new Omissions(wc.context.report, request.partial ?? false);
  const selection = selectChanges(wc, request, scratch, omissions);
  reportOutside(wc, url, selection);
  if (request.withoutMoved) refuseMovedInner(wc, selection, omissions);
  const run = new Commit(wc, request, url, selection, omissions);
  for (let failures = 1; ; failures++) {
    try {
      return run.attempt();
    } catch (error) {
      if (!(error instanceof EntryError) || failures > MOST_FAILURES) throw error;
      omissions.refuse(error);
    }
  }
}

/** Returns the new revision, or undefined for a dry run or if no revision was needed. */
export const commit = (wc: LockedWorkingCopy, request: CommitRequest): CommitResult | undefined =>
  withPrivateFolder((scratch) => commitWith(wc, request, scratch), scratchFolder(wc.location));
