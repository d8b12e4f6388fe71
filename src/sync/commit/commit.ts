import type { Context } from "../../config/context.ts";
import { type Url, urlNamed } from "../../config/urls.ts";
import { Change, type LocalChange, metadataChanges } from "../../model/change.ts";
import { type EntryEdits, isNeverSeen, stampOf } from "../../model/entry.ts";
import { EntryError, FsvsError } from "../../model/errors.ts";
import { changeEvent } from "../../model/events.ts";
import { metadataOf } from "../../model/metadata.ts";
import { absolute, dotted, type Path, ROOT, type Scope } from "../../model/path.ts";
import { type Properties, Property, storesContent } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { localPlaceOf } from "../../repo/local/local-folder.ts";
import { refreshedEntries, unlistedIn } from "../../scan/refresh.ts";
import type { CommitResult } from "../../svn/commit-editor.ts";
import { isLocalUrl } from "../../svn/url.ts";
import { isFolder, withPrivateFolder } from "../../sys/filesystem/files.ts";
import { dropBlockSums, LARGE_FILE_BYTES } from "../../waa/block-sums.ts";
import { clearJournal, clearUnconfirmed } from "../../waa/journal.ts";
import { scratchFolder } from "../../waa/store.ts";
import { causeOf, type Exclusion, isOwnFile } from "../../working-copy/boundary/boundary.ts";
import { excludeInnerCopies } from "../../working-copy/boundary/inner.ts";
import { movedTreeError, renamedTreeFinder } from "../../working-copy/identity/moved-trees.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { learnGuardChanges, readGuardChanges } from "../../working-copy/secrets/guard-log.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { repairCopies } from "../marks/copies.ts";
import { dropEditsBelowRemovals } from "../marks/entry-edits.ts";
import { completeTakeover } from "../takeover.ts";
import { Omissions } from "./omissions.ts";
import { type CommitItem, type CommitPlan, CommitPlanner } from "./planner.ts";
import { recoverUnconfirmedCommit, stateAfterCommit } from "./record.ts";
import { noteRenamedAccounts } from "./renamed-accounts.ts";
import { selectChanges, type Selection, type SelectionRequest } from "./selection.ts";
import { chosenProperties } from "./send/node-properties.ts";
import { refuseExisting } from "./send/refusal.ts";
import { needsText } from "./send/text.ts";
import { findBase, transact, type Transaction } from "./send/transaction.ts";
import { noteOwnPipes, warnOfSecrets } from "./warn-of-secrets.ts";

export interface CommitRequest extends SelectionRequest {
  /** The revision's properties, with its log message. Asked only if a revision is to be made. */
  readonly describe: (changes: readonly LocalChange[]) => Properties;
  /** When to make no revision: never, if nothing changed, or if only directories' times did. */
  readonly avoid: "never" | "empty" | "trivial";
  readonly onAvoided?: ((url: Url) => void) | undefined;
  readonly createBase: boolean;
  /** Name what cannot be stored, and commit the rest. */
  readonly partial?: boolean;
  /** Leave out the working copies inside this one, from now on. */
  readonly withoutInner?: boolean;
  /** Refuse a new directory that is a working copy which was moved there. */
  readonly withoutMoved?: boolean;
  readonly dryRun?: boolean;
}

function chosenUrl(wc: WorkingCopy): Url {
  const urls = wc.requireUrls();
  const name = wc.context.options.text("commit_to");
  if (name !== "") return urlNamed(urls, name);
  const writable = urls.filter(({ readOnly }) => !readOnly);
  if (writable.length <= 1) return writable[0] ?? urls[0];
  throw new FsvsError(
    "the working copy has several URLs to commit to",
    "choose one with -o commit_to=NAME",
  );
}

export function commitTarget(wc: WorkingCopy): Url {
  const url = chosenUrl(wc);
  if (url.readOnly)
    throw new FsvsError(
      `cannot commit to ${url.url}: it is marked read-only`,
      `lift that with "fsvs urls ro:0,${url.url}"`,
    );
  return url;
}

function isWorthARevision({ action, change }: CommitItem, avoid: CommitRequest["avoid"]): boolean {
  if (action === "pass") return false;
  const rootIsNew = change.path === ROOT && change.entry !== undefined && isNeverSeen(change.entry);
  const timeAlone =
    action === "change" &&
    change.stat?.kind === "directory" &&
    (change.changes & ~(Change.mtime | Change.children)) === 0;
  if (avoid === "trivial") return rootIsNew || !timeAlone;
  // An earlier save has taken this time as the base, so status does not show it.
  if (
    timeAlone &&
    change.entry?.unsent &&
    metadataChanges(change.entry.metadata, change.stat) === 0
  )
    return false;
  return change.path !== ROOT || !(timeAlone || rootIsNew);
}

function approvePipes(wc: WorkingCopy, items: readonly CommitItem[], omissions: Omissions): void {
  wc.remotes.approveLocal(wc.secrets.encryption());
  let refusal: EntryError | undefined;
  for (const item of items) {
    if (item.action === "none" || item.action === "pass") continue;
    try {
      wc.remotes.approveLocal(wc.rules().groups.propertiesOf(item.change.group));
      const properties = chosenProperties(wc, item);
      if (
        item.change.stat?.kind === "file" &&
        storesContent(properties) &&
        needsText(item, properties)
      )
        wc.remotes.requireApproval(item.change.path, properties, Property.commitPipe);
    } catch (error) {
      if (!(error instanceof EntryError)) throw error;
      omissions.refuse((refusal = error));
    }
  }
  // The plan is made again, without all those entries.
  if (refusal) throw refusal;
}

/** Adds what the scan has learned about everything else to the edits of the commit. */
function withScanResults(committed: EntryEdits, plan: CommitPlan, { scan }: Selection): EntryEdits {
  const isKnown = (path: Path): boolean => Boolean(committed.get(path));
  const edits: EntryEdits = new Map([
    ...refreshedEntries(scan, isKnown),
    ...plan.localEdits,
    ...committed,
  ]);
  for (const [path, entry] of committed) {
    if (entry?.kind === "directory")
      edits.set(path, { ...entry, unlisted: unlistedIn(scan.listings.get(path), isKnown) });
  }
  dropEditsBelowRemovals(edits);
  return edits;
}

/** With no revision to make, keeps what the scan has learned. */
function saveScan(
  wc: LockedWorkingCopy,
  plan: CommitPlan,
  selection: Selection,
  patterns: string,
): void {
  const edits = withScanResults(new Map(), plan, selection);
  const { listings, startedAt } = selection.scan;
  // A directory's time is not worth a revision. It becomes the base, and goes with the next one.
  for (const { action, change } of plan.items) {
    const { path, entry, stat } = change;
    if (action !== "change" || !entry || !stat || metadataChanges(entry.metadata, stat) === 0)
      continue;
    edits.set(path, {
      ...(edits.get(path) ?? entry),
      ...(listings.has(path) && !isNeverSeen(entry) ? { stamp: stampOf(stat, startedAt) } : {}),
      metadata: metadataOf(stat),
      unsent: (entry.unsent ?? 0) | Change.mtime,
    });
  }
  if (edits.size > 0 || patterns !== wc.state.patterns || wc.hasUnsavedFindings)
    wc.save(edits, { patterns });
}

/** Says what differs, or on a first commit what exists, and will not be stored. */
function reportOutside(wc: WorkingCopy, url: Url, { scan }: Selection): void {
  const target = localPlaceOf(url.url)?.folder;
  const isNews = ({ top, reason }: Exclusion): boolean => {
    const folder = absolute(wc.location.root, top);
    return reason === "repository" && folder !== target && isFolder(folder);
  };
  const first = wc.urlState(url).current === 0 ? wc.boundary.exclusions.filter(isNews) : [];
  for (const exclusion of new Set([
    ...first,
    ...wc.boundary.exclusionsOf(scan.outside).filter(isOwnFile),
  ])) {
    const wayOut = wc.entries.get(exclusion.top)
      ? '; "fsvs unversion" drops what was stored of it'
      : "";
    wc.context.report({
      type: "notice",
      message: `${dotted(exclusion.top)} is left out: ${causeOf(exclusion)}${wayOut}`,
    });
  }
}

function refuseMovedInner(wc: WorkingCopy, { changes }: Selection, omissions: Omissions): void {
  const formerLocationOf = renamedTreeFinder(wc.context.areas, wc.tree);
  for (const { path, entry, stat } of changes) {
    const former = !entry && stat?.kind === "directory" ? formerLocationOf(path) : undefined;
    if (!former) continue;
    const { message, hint } = movedTreeError(former.root, absolute(wc.location.root, path));
    omissions.refuse(new EntryError(path, message, hint));
  }
}

/** Whatever can stop the commit does so before it is announced. */
function checkBeforeSending(
  wc: LockedWorkingCopy,
  { url, items, createBase, omissions }: Transaction,
): void {
  const repository = wc.remotes.repository(url.id);
  if (wc.urlState(url).base === 0) {
    const head = repository.session.latestRevision();
    findBase(repository, head, createBase);
    refuseExisting(wc, url, items, head);
    learnGuardChanges(wc, readGuardChanges(repository, 0, head));
  }
  approvePipes(wc, items, omissions);
  warnOfSecrets(wc, url, items);
  noteOwnPipes(wc, items);
}

function announce({ report }: Context, url: Url, changes: readonly LocalChange[]): void {
  report({ type: "committing", url: url.url });
  for (const change of changes) {
    // A new name of a file, or a copy that is as its source, is no news about the old one.
    const quiet =
      change.changes === Change.hardlink ||
      (change.changes === Change.copied && change.entry?.origin === "copied");
    if (!quiet) report(changeEvent(change));
  }
}

function dropOldBlockSums(wc: WorkingCopy, items: readonly CommitItem[], edits: EntryEdits): void {
  for (const { base, change } of items) {
    if (base && base.size >= LARGE_FILE_BYTES && base.md5 !== edits.get(change.path)?.md5)
      dropBlockSums(wc.location, base.md5);
  }
}

/** Each entry that fails while it is sent costs a new attempt, so a save gives up after this many. */
const MOST_FAILURES = 25;

/** Opens the repository. For a save, it also says if a restore would not give the working copy's base. */
function checkLatest(wc: WorkingCopy, url: Url, isSave: boolean): void {
  const repository = wc.remotes.repository(url.id);
  if (!isSave) return;
  const latest = repository.stat(ROOT, repository.session.latestRevision());
  if (!latest) {
    throw new FsvsError(
      `${url.url} was deleted from its repository`,
      'to store the whole tree there again, run "fsvs sync-repos"',
    );
  }
  const { base, current } = wc.urlState(url);
  if (latest.changedIn <= current && base === current) return;
  const message =
    `${url.url} has changes that this tree lacks, so a restore would differ from it; ` +
    '"fsvs update" fetches them, and after "fsvs sync-repos" a save undoes them';
  wc.context.report({ type: "notice", message });
}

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
    // Asking costs nothing here, and "nothing to save" would hide that the history is gone.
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

  /** Plans and sends all that is not omitted so far. */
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

    const [result, record] = transact(wc, transaction);
    const { edits, changes: state } = stateAfterCommit(wc, url, record, result);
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

/** Returns the new revision; undefined in a dry run, or if none was called for. */
export const commit = (wc: LockedWorkingCopy, request: CommitRequest): CommitResult | undefined =>
  withPrivateFolder((scratch) => commitWith(wc, request, scratch), scratchFolder(wc.location));
