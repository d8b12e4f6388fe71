import type { Context } from "../../config/context.ts";
import { urlNamed, type Url } from "../../config/urls.ts";
import type { Bytes } from "../../model/bytes.ts";
import { Change, type LocalChange } from "../../model/change.ts";
import { isNeverSeen, type EntryEdits } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { changeEvent } from "../../model/events.ts";
import { metadataOf } from "../../model/metadata.ts";
import { ROOT, type Path } from "../../model/path.ts";
import { Property, storesContent, type Properties } from "../../model/properties.ts";
import { refreshedEntries, unlistedIn } from "../../scan/refresh.ts";
import type { CommitResult } from "../../svn/commit-editor.ts";
import { withPrivateFolder } from "../../sys/files.ts";
import { dropBlockSums, LARGE_FILE_BYTES } from "../../waa/block-sums.ts";
import { clearJournal } from "../../waa/journal.ts";
import { scratchFolder } from "../../waa/store.ts";
import { dropEditsBelowRemovals } from "../entry-edits.ts";
import type { LockedWorkingCopy } from "../locked-working-copy.ts";
import { completeTakeover } from "../takeover.ts";
import type { WorkingCopy } from "../working-copy.ts";
import { chosenProperties } from "./node-properties.ts";
import { CommitPlanner, type CommitItem } from "./planner.ts";
import { stateAfterCommit } from "./record.ts";
import { warnOfSecrets } from "./secrets.ts";
import { selectChanges, type Selection, type SelectionRequest } from "./selection.ts";
import { needsText } from "./text.ts";
import { findBase, transact } from "./transaction.ts";

export interface CommitRequest extends SelectionRequest {
  /** The revision's properties, with its log message. Asked only if a revision is to be made. */
  readonly describe: (changes: readonly LocalChange[]) => Properties;
  /** When to make no revision: never, if nothing changed, or if only directories' times did. */
  readonly avoid: "never" | "empty" | "trivial";
  readonly onAvoided?: ((url: Url) => void) | undefined;
  readonly createBase: boolean;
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
  return change.path !== ROOT || !(timeAlone || rootIsNew);
}

function approvePipes(wc: WorkingCopy, items: readonly CommitItem[]): void {
  for (const item of items) {
    if (item.action === "none" || item.action === "pass") continue;
    const properties = chosenProperties(wc, item);
    wc.remotes.approveLocal(wc.rules().groups.propertiesOf(item.change.group));
    if (
      item.change.stat?.kind === "file" &&
      storesContent(properties) &&
      needsText(item, properties)
    ) {
      wc.remotes.requireApproval(item.change.path, properties, Property.commitPipe);
    }
  }
}

/** Adds what the scan has learned about everything else to the edits of the commit. */
function withScanResults(
  committed: EntryEdits,
  planner: CommitPlanner,
  { scan }: Selection,
): EntryEdits {
  const isKnown = (path: Path): boolean => Boolean(committed.get(path));
  const edits: EntryEdits = new Map([
    ...refreshedEntries(scan, isKnown),
    ...planner.localEdits,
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
  { avoid }: CommitRequest,
  planner: CommitPlanner,
  selection: Selection,
  patterns: string,
): void {
  const edits = withScanResults(new Map(), planner, selection);
  // A change to the root that is not worth a revision becomes its base, so as not to show.
  const root = planner.items.find(({ action }) => action === "change")?.change;
  if (avoid === "empty" && root?.entry && root.stat)
    edits.set(ROOT, { ...(edits.get(ROOT) ?? root.entry), metadata: metadataOf(root.stat) });
  if (edits.size > 0 || patterns !== wc.state.patterns) wc.save(edits, { patterns });
}

/** Whatever can stop the commit does so before it is announced. */
function checkBeforeSending(
  wc: LockedWorkingCopy,
  url: Url,
  items: readonly CommitItem[],
  createBase: boolean,
): void {
  approvePipes(wc, items);
  warnOfSecrets(wc, url, items);
  const repository = wc.remotes.repository(url.id);
  if (wc.urlState(url).current === 0)
    findBase(repository, repository.session.latestRevision(), createBase);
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

function commitWith(
  wc: LockedWorkingCopy,
  request: CommitRequest,
  scratch: Bytes,
): CommitResult | undefined {
  const { scopes, avoid, createBase, dryRun } = request;
  const { report } = wc.context;
  const url = commitTarget(wc);
  if (!dryRun) completeTakeover(wc);
  const selection = selectChanges(wc, request, scratch);
  const planner = new CommitPlanner(wc, url, selection, scopes);
  const { items } = planner;
  const patterns = wc.patternsAfterScan(
    scopes.some(({ path, depth }) => path === ROOT && depth === Infinity),
  );
  if (avoid !== "never" && !items.some((item) => isWorthARevision(item, avoid))) {
    if (!dryRun) saveScan(wc, request, planner, selection, patterns);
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
  checkBeforeSending(wc, url, items, createBase);
  announce(wc.context, url, changes);

  const { startedAt } = selection.scan;
  const [result, record] = transact(wc, url, items, properties, createBase, startedAt);
  const { edits, changes: state } = stateAfterCommit(wc, url, record, result.revision);
  wc.save(withScanResults(edits, planner, selection), { ...state, patterns });
  clearJournal(wc.location);
  dropOldBlockSums(wc, items, edits);
  report({ type: "committed", ...result });
  if (result.hookFailure)
    report({ type: "notice", message: `the commit has landed, but: ${result.hookFailure}` });
  return result;
}

/** Returns the new revision; undefined in a dry run, or if none was called for. */
export const commit = (wc: LockedWorkingCopy, request: CommitRequest): CommitResult | undefined =>
  withPrivateFolder((scratch) => commitWith(wc, request, scratch), scratchFolder(wc.location));
