import { urlNamed, type Url } from "../../config/urls.ts";
import type { Bytes } from "../../model/bytes.ts";
import { Change, type LocalChange } from "../../model/change.ts";
import type { EntryEdits } from "../../model/entry.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { changeEvent } from "../../model/events.ts";
import { metadataOf } from "../../model/metadata.ts";
import { inTreeOrder, join, nameOf, parentOf, ROOT, topmost, type Path } from "../../model/path.ts";
import {
  Property,
  RevisionProperty,
  storesContent,
  type Properties,
} from "../../model/properties.ts";
import type { Repository } from "../../repo/repository.ts";
import { refreshedEntries, unlistedIn } from "../../scan/refresh.ts";
import { ANY_REVISION, commitEdit, type CommitResult } from "../../svn/commit-editor.ts";
import { hasSvnCode, SvnCode } from "../../svn/library.ts";
import { decodeUrlPath } from "../../svn/url.ts";
import { withPrivateFolder } from "../../sys/files.ts";
import { scratchFolder } from "../apply-plan.ts";
import { randomHex } from "../../sys/process.ts";
import { sleep } from "../../sys/signals.ts";
import { dropBlockSums, LARGE_FILE_BYTES } from "../../waa/block-sums.ts";
import { clearJournal, writeJournal, type CommitRecord } from "../../waa/journal.ts";
import type { LockedWorkingCopy } from "../locked-working-copy.ts";
import { dropEditsBelowRemovals } from "../marks.ts";
import { completeTakeover } from "../takeover.ts";
import type { WorkingCopy } from "../working-copy.ts";
import { explainFailure } from "./freshness.ts";
import { chosenProperties } from "./node-properties.ts";
import { CommitPlanner, type CommitItem } from "./planner.ts";
import { stateAfterCommit } from "./record.ts";
import { selectChanges, type Selection, type SelectionRequest } from "./selection.ts";
import { warnOfSecrets } from "./secrets.ts";
import { CommitSender } from "./sender.ts";
import { needsText } from "./text.ts";

export interface CommitRequest extends SelectionRequest {
  /** The revision's properties, among them its log message. Asked only if a revision is to be made. */
  readonly describe: (changes: readonly LocalChange[]) => Properties;
  /** When to make no revision: never, if nothing changed, or if only the times of directories did. */
  readonly avoid: "never" | "empty" | "trivial";
  readonly onAvoided?: ((url: Url) => void) | undefined;
  readonly createBase: boolean;
  readonly dryRun?: boolean;
}

/** Others who commit at the same moment can make a commit fail that would succeed a moment later. */
const ATTEMPTS = 8;

export function commitTarget(wc: WorkingCopy): Url {
  const urls = wc.requireUrls();
  const name = wc.context.options.text("commit_to");
  const writable = urls.filter(({ readOnly }) => !readOnly);
  const url =
    name !== ""
      ? urlNamed(urls, name)
      : writable.length <= 1
        ? (writable[0] ?? urls[0])
        : undefined;
  if (!url)
    throw new FsvsError(
      "the working copy has several URLs to commit to",
      "choose one with -o commit_to=NAME",
    );
  if (url.readOnly)
    throw new FsvsError(
      `cannot commit to ${url.url}: it is marked read-only`,
      `lift that with "fsvs urls ro:0,${url.url}"`,
    );
  return url;
}

/** The deepest existing directory above the URL, and the path from there that has to be created. */
function findBase(
  repository: Repository,
  head: number,
  create: boolean,
): { url: Bytes; missing: Path } {
  const { session } = repository;
  let [url, missing] = [session.url, ROOT];
  for (; !session.at(url, () => repository.stat(ROOT, head)); url = parentOf(url)) {
    if (!create)
      throw new FsvsError(
        `${repository.url} does not exist in the repository`,
        "to create it, commit with -o mkdir_base=yes",
      );
    missing = join(decodeUrlPath(nameOf(url)), missing);
  }
  return { url, missing };
}

function isWorthARevision({ action, change }: CommitItem, avoid: CommitRequest["avoid"]): boolean {
  if (action === "pass") return false;
  const rootIsNew = change.path === ROOT && change.entry?.stamp.inode === 0n;
  const timeAlone =
    action === "change" &&
    change.stat?.kind === "directory" &&
    (change.changes & ~(Change.mtime | Change.children)) === 0;
  return avoid === "trivial"
    ? rootIsNew || !timeAlone
    : change.path !== ROOT || !(timeAlone || rootIsNew);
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

function recordOf(
  id: string,
  url: Url,
  after: number,
  items: readonly CommitItem[],
  sender: CommitSender,
): CommitRecord {
  const paths = (wanted: (item: CommitItem) => boolean): Path[] =>
    items.filter(wanted).map(({ change }) => change.path);
  const isDirectory = ({ change }: CommitItem): boolean => change.stat?.kind === "directory";
  const added = topmost(paths(({ action }) => action === "add"));
  const inAdded = new Set(paths(({ action, inCopy }) => action === "add" || inCopy));
  const outside = (path: Path): boolean => path === ROOT || !inAdded.has(parentOf(path));
  return {
    id,
    url: url.id,
    after,
    deleted: paths(({ removes }) => removes),
    replaced: [
      ...added,
      ...paths((item) => item.action === "change" && !isDirectory(item)).filter(outside),
    ],
    directories: paths((item) => item.action === "change" && isDirectory(item)).filter(outside),
    entries: inTreeOrder([...sender.entries, ...sender.copiedEntries()], ([path]) => path),
  };
}

function send(
  wc: LockedWorkingCopy,
  url: Url,
  items: readonly CommitItem[],
  properties: Properties,
  request: CommitRequest,
  scannedAt: bigint,
): [CommitResult, CommitRecord] {
  const repository = wc.remotes.repository(url.id);
  const { session } = repository;
  for (let attempt = 1; ; attempt++) {
    const head = session.latestRevision();
    const base = findBase(repository, head, request.createBase);
    const sender = new CommitSender(wc, url, items, scannedAt, head);
    const id = randomHex(16);
    let record: CommitRecord | undefined;
    try {
      const result = session.at(base.url, () =>
        commitEdit(
          session,
          new Map(properties).set(RevisionProperty.commitId, id),
          ANY_REVISION,
          (editor) => {
            sender.send(editor, base.missing);
            record = recordOf(id, url, head, items, sender);
            // From here on the commit may land without our hearing of it.
            writeJournal(wc.location, { action: "commit", commit: record });
          },
        ),
      );
      return [result, present(record, "record of the commit")];
    } catch (error) {
      // After a refusal there is nothing to ask about, and the next writer need not reach the server.
      if (hasSvnCode(error, SvnCode.conflict, SvnCode.outOfDate)) clearJournal(wc.location);
      const raced =
        hasSvnCode(error, SvnCode.conflict) ||
        (base.missing !== ROOT &&
          hasSvnCode(error, SvnCode.alreadyExists, SvnCode.davAlreadyExists));
      if (!raced || attempt === ATTEMPTS || session.latestRevision() === head)
        throw explainFailure(error, repository, items, sender.current);
      sleep(Math.random() * 50 * attempt);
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

/** Returns the new revision; undefined in a dry run, or if none was called for. */
export const commit = (wc: LockedWorkingCopy, request: CommitRequest): CommitResult | undefined =>
  withPrivateFolder((scratch) => commitWith(wc, request, scratch), scratchFolder(wc.location));

function commitWith(
  wc: LockedWorkingCopy,
  request: CommitRequest,
  scratch: Bytes,
): CommitResult | undefined {
  const { report } = wc.context;
  const url = commitTarget(wc);
  if (!request.dryRun) completeTakeover(wc);
  const selection = selectChanges(wc, request, scratch);
  const planner = new CommitPlanner(wc, url, selection, request.scopes);
  const { items } = planner;
  const patterns = wc.patternsAfterScan(
    request.scopes.some(({ path, depth }) => path === ROOT && depth === Infinity),
  );

  if (request.avoid !== "never" && !items.some((item) => isWorthARevision(item, request.avoid))) {
    const root =
      request.avoid === "empty"
        ? items.find(({ action }) => action === "change")?.change
        : undefined;
    const edits = withScanResults(new Map(), planner, selection);
    if (root?.entry && root.stat)
      edits.set(ROOT, { ...(edits.get(ROOT) ?? root.entry), metadata: metadataOf(root.stat) });
    if (!request.dryRun && (edits.size > 0 || patterns !== wc.state.patterns))
      wc.save(edits, { patterns });
    request.onAvoided?.(url);
    return undefined;
  }

  const changes = items
    .map(({ change }) => change)
    .filter((change) => change.path !== ROOT && change.changes !== 0);
  const properties = request.dryRun ? undefined : request.describe(changes);
  if (properties) {
    approvePipes(wc, items);
    warnOfSecrets(wc, url, items);
    const repository = wc.remotes.repository(url.id);
    if (wc.urlState(url).current === 0)
      findBase(repository, repository.session.latestRevision(), request.createBase);
  }
  report({ type: "committing", url: url.url });
  for (const change of changes) {
    // A new name of a file, or a copy that is as its source, is no news about the old one.
    const quiet =
      change.changes === Change.hardlink ||
      (change.changes === Change.copied && change.entry?.origin === "copied");
    if (!quiet) report(changeEvent(change));
  }
  if (!properties) return undefined;

  const [result, record] = send(wc, url, items, properties, request, selection.scan.startedAt);
  const { edits, changes: state } = stateAfterCommit(wc, url, record, result.revision);
  wc.save(withScanResults(edits, planner, selection), { ...state, patterns });
  clearJournal(wc.location);
  for (const { base, change } of items) {
    if (base && base.size >= LARGE_FILE_BYTES && base.md5 !== edits.get(change.path)?.md5)
      dropBlockSums(wc.location, base.md5);
  }
  report({ type: "committed", ...result });
  if (result.hookFailure)
    report({ type: "notice", message: `the commit has landed, but: ${result.hookFailure}` });
  return result;
}
