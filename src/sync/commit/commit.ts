// Runs a commit: selects the changes, plans them, sends them and records the result.
import type { Url } from "../../config/urls.ts";
import { Change, type LocalChange, metadataChanges } from "../../model/change.ts";
import { type EntryEdits, isNeverSeen } from "../../model/entry.ts";
import { EntryError } from "../../model/errors.ts";
import { type Path, ROOT, type Scope } from "../../model/path.ts";
import { isDerived, NO_PROPERTIES, type Properties, Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { METADATA_PROPERTIES } from "../../repo/metadata-properties.ts";
import type { CommitResult } from "../../svn/commit-editor.ts";
import { isLocalUrl } from "../../svn/url.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import { type ScratchFile, withScratchFile } from "../../sys/filesystem/temporary/scratch-file.ts";
import { dropBlockSums, LARGE_FILE_BYTES } from "../../waa/block-sums.ts";
import { clearJournal, clearUnconfirmed } from "../../waa/journal.ts";
import { scratchFolder } from "../../waa/store.ts";
import { excludeInnerCopies } from "../../working-copy/boundary/inner.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { repairCopies } from "../marks/copies.ts";
import { completeTakeover } from "../takeover.ts";
import { checkBeforeSending, checkLatest, refuseMovedInner } from "./checks.ts";
import { rememberInheritance } from "./state/inheritance.ts";
import { Omissions } from "./omissions.ts";
import { asPartial, scopesLeft, suggestParts, takePart } from "./parts.ts";
import { type CommitItem, CommitPlanner } from "./planner.ts";
import { recoverUnconfirmedCommit, stateAfterCommit } from "./state/record.ts";
import { noteRenamedAccounts } from "./state/renamed-accounts.ts";
import { announce, reportOutside } from "./report.ts";
import { additionsWithScanResults, saveScan, withScanResults } from "./state/scan-results.ts";
import { selectChanges, type Selection, type SelectionRequest } from "./select/selection.ts";
import { transact } from "./send/transaction.ts";
import { commitTarget } from "./target-url.ts";
import { workloadOf } from "./workload.ts";

export interface CommitRequest extends SelectionRequest {
  /**
   * Returns the revision's properties, with its log message. It is called only if
   * there will be a revision. `changes` lacks the contents of large new directories, and `count`
   * includes them.
   */
  readonly describe: (changes: readonly LocalChange[], count: number) => Properties;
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
  /** Make several revisions, of about this many entries each. */
  readonly partSize?: number | undefined;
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

/** Where a commit in parts has got to. */
interface Progress {
  /**
   * The path that the next part starts with. It is undefined before the first and after the last.
   */
  next?: Path | undefined;
  /** The revision properties that all parts share. */
  properties?: Properties;
}

const isListed = ({ path, changes }: LocalChange): boolean => path !== ROOT && changes !== 0;

class Commit {
  private readonly wc: LockedWorkingCopy;
  private readonly request: CommitRequest;
  private readonly url: Url;
  private readonly selection: Selection;
  private readonly omissions: Omissions;
  private readonly spillFile: () => ScratchFile;
  private isAnnounced = false;

  constructor(
    wc: LockedWorkingCopy,
    request: CommitRequest,
    url: Url,
    selection: Selection,
    omissions: Omissions,
    spillFile: () => ScratchFile,
  ) {
    this.spillFile = spillFile;
    this.wc = wc;
    this.request = request;
    this.url = url;
    this.selection = selection;
    this.omissions = omissions;
  }

  /** Plans and sends everything that has not been omitted so far. */
  attempt(progress: Progress): CommitResult | undefined {
    const { wc, request, url, selection, omissions } = this;
    const { scopes, createBase, dryRun, partSize } = request;
    const isLaterPart = progress.next !== undefined;
    const avoid = isLaterPart ? "empty" : request.avoid;
    const { report } = wc.context;
    const plan = new CommitPlanner(wc, url, selection, scopes, omissions).decide();
    const whole = workloadOf(plan.items, selection, omissions);
    const patterns = wc.patternsAfterScan(
      scopes.some(({ path, depth }) => path === ROOT && depth === Infinity),
    );
    if (avoid !== "never" && !plan.items.some((item) => isWorthARevision(item, avoid))) {
      if (!dryRun) saveScan(wc, plan, selection, patterns);
      if (!isLaterPart) request.onAvoided?.(url);
      progress.next = undefined;
      return undefined;
    }

    if (partSize === undefined && !this.isAnnounced) suggestParts(wc.context, url, whole);
    if (dryRun) {
      announce(wc.context, url, whole);
      return undefined;
    }
    const changes = plan.items.map(({ change }) => change).filter(isListed);
    const count = changes.length + whole.count - plan.items.length;
    const shared = progress.properties ?? request.describe(changes, count);
    const { workload, left, next } =
      partSize === undefined
        ? { workload: whole, left: 0, next: undefined }
        : takePart(whole, partSize, progress.next);
    const transaction = {
      url,
      workload,
      spillFile: this.spillFile,
      properties: left > 0 ? asPartial(shared, left) : shared,
      createBase,
      scannedAt: selection.scan.startedAt,
      omissions,
    };
    checkBeforeSending(wc, transaction);
    if (!this.isAnnounced) announce(wc.context, url, workload);
    this.isAnnounced = true;

    const inherited = unknownRootProperties(wc, url);
    const [result, record, spilledSent] = transact(wc, transaction);
    const { edits, changes: state } = stateAfterCommit(wc, url, record, result);
    if (inherited.size > 0) {
      const root = edits.get(ROOT) ?? wc.entries.root;
      edits.set(ROOT, { ...root, properties: new Map([...inherited, ...root.properties]) });
    }
    const withResults = withScanResults(edits, plan, selection, spilledSent);
    const additions =
      state.additions && additionsWithScanResults(state.additions, edits, selection, spilledSent);
    wc.save(withResults, { ...state, additions, patterns });
    clearJournal(wc.location);
    clearUnconfirmed(wc.location);
    dropOldBlockSums(wc, workload.planned, edits);
    report({ type: "committed", ...result });
    if (result.hookFailure)
      report({ type: "notice", message: `the commit has landed, but: ${result.hookFailure}` });
    if (left > 0) {
      const rest = counted(left, "entry", "entries");
      report({ type: "notice", message: `revision ${result.revision} is partial: ${rest} to go` });
    }
    [progress.next, progress.properties] = [next, shared];
    return result;
  }
}

function commitPart(
  wc: LockedWorkingCopy,
  request: CommitRequest,
  url: Url,
  progress: Progress,
  scratch: Bytes,
  spillFile: () => ScratchFile,
): CommitResult | undefined {
  const omissions = new Omissions(wc.context.report, request.partial ?? false);
  const selection = selectChanges(wc, request, scratch, spillFile, omissions);
  if (!request.dryRun) rememberInheritance(wc, selection);
  if (progress.next === undefined) reportOutside(wc, url, selection);
  if (request.withoutMoved) refuseMovedInner(wc, selection, omissions);
  const run = new Commit(wc, request, url, selection, omissions, spillFile);
  for (let failures = 1; ; failures++) {
    try {
      return run.attempt(progress);
    } catch (error) {
      if (!(error instanceof EntryError) || failures > MOST_FAILURES) throw error;
      omissions.refuse(error);
    }
  }
}

/** Returns the last new revision, or undefined for a dry run or if no revision was needed. */
export function commit(wc: LockedWorkingCopy, given: CommitRequest): CommitResult | undefined {
  const url = commitTarget(wc);
  let request = { ...given, scopes: prepare(wc, url, given) };
  if (given.partSize !== undefined)
    request = { ...request, scopes: scopesLeft(wc, url, request.scopes) };
  const progress: Progress = {};
  const inFolder = (scratch: Bytes): CommitResult | undefined =>
    withScratchFile(scratch, (file) => commitPart(wc, request, url, progress, scratch, file));
  let result: CommitResult | undefined;
  do {
    result = withPrivateFolder(inFolder, scratchFolder(wc.location)) ?? result;
    if (progress.next !== undefined)
      request = { ...request, scopes: scopesLeft(wc, url, request.scopes, progress.next) };
  } while (progress.next !== undefined);
  return result;
}
