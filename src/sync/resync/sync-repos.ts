/** Builds the entry list anew from the repositories, and leaves the tree alone. */
import type { Url } from "../../config/urls.ts";
import { Change } from "../../model/change.ts";
import { type EntryEdits, isRegistered } from "../../model/entry.ts";
import { entryEvent } from "../../model/events.ts";
import { cached } from "../../model/lazy.ts";
import { contentsFirst, ROOT, WHOLE_TREE } from "../../model/path.ts";
import { storesContent, userProperties } from "../../model/properties.ts";
import { localPlaceOf } from "../../repo/local/local-folder.ts";
import { withSizes } from "../../repo/incoming/remote-entries.ts";
import { discardStaged } from "../../restore/parent-directories.ts";
import { refreshedEntries } from "../../scan/refresh.ts";
import { ScanOption } from "../../sys/filesystem/threads/scanner.ts";
import { clearJournal, clearUnconfirmed, readJournal } from "../../waa/journal.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";
import { isOwnFile } from "../../working-copy/boundary/boundary.ts";
import { learnGuardChanges, readGuardChanges } from "../../working-copy/secrets/guard-log.ts";
import {
  checkIdentity,
  isInLocalRepository,
  matches,
  requireLocalRepository,
} from "../../working-copy/identity/identity.ts";
import { clearImportNote } from "../../working-copy/identity/unfinished-import.ts";
import { innerExclusions } from "../../working-copy/boundary/inner.ts";
import { absentMounts } from "../../working-copy/boundary/mounts.ts";
import type { Transition } from "../../working-copy/layers/layers.ts";
import { ensureRepository } from "../setup/local-repository.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { finishSteps } from "../plan/bookkeeping.ts";
import { waitsForKey } from "../plan/missing-key.ts";
import { reportHidden } from "../snapshot/snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { asRestorableByUser } from "./restorable-by-user.ts";
import { carryMarks } from "./carry-marks.ts";
import { fetchIncoming, Incoming, type UrlTarget } from "../update/incoming.ts";

/** Creates a new local repository if the URL points into it and it is gone. */
function replaceLostRepository(wc: WorkingCopy, url: Url): void {
  const { context } = wc;
  if (!isInLocalRepository(context, url.url) || localPlaceOf(url.url)) return;
  const message = `the local repository was gone, so a new one was made in ${ensureRepository(context)}`;
  context.report({ type: "notice", message });
}

/**
 * Treats a URL that is missing from its repository as empty (revision 0). If we never had a base
 * and the repository is shared and not empty, it is probably a typo, so that still fails.
 */
function withoutMissing(wc: WorkingCopy, target: UrlTarget, hadBase: boolean): UrlTarget {
  const { url, revision } = target;
  const repository = wc.remotes.repository(url.id);
  const head = repository.session.latestRevision();
  const isExpected = hadBase || head === 0 || isInLocalRepository(wc.context, url.url);
  if (revision !== "HEAD" || !isExpected || (head > 0 && repository.stat(ROOT, head)))
    return target;
  const message = `the repository has nothing at ${url.url}, so the next save stores the whole tree`;
  wc.context.report({ type: "notice", message });
  return { url, revision: 0 };
}

/** Fetches the file sizes, which the repository does not send with its changes. */
function addSizes(wc: WorkingCopy, { layers, revisions }: Incoming): void {
  for (const [url, revision] of revisions) {
    const entries = layers.within(url.id, [ROOT]);
    if (entries.size === 0) continue;
    for (const [path, entry] of withSizes(wc.remotes.repository(url.id), entries, ROOT, revision))
      layers.set(url.id, path, entry);
  }
}

function entriesOf(
  wc: WorkingCopy,
  transitions: readonly Transition[],
  old: EntryList | undefined,
): EntryEdits {
  const edits: EntryEdits = new Map([
    [ROOT, { ...wc.entries.root, metadata: wc.tree.root.stat() }],
  ]);
  for (const { path, to } of transitions) {
    if (!to) continue;
    const absent =
      isRegistered(to) ||
      waitsForKey(wc, path, to, old) ||
      isOwnFile(wc.boundary.exclusionAt(path)) ||
      (!storesContent(to.properties) && !wc.tree.stat(path));
    const entry = { ...to, absent };
    edits.set(path, wc.boundary.excludes(path) ? entry : asRestorableByUser(wc.tree, path, entry));
  }
  return edits;
}

/**
 * Rebuilds the entry list. `onRevision` gets each URL's revision before its entries are reported.
 */
export function syncRepos(
  wc: LockedWorkingCopy,
  targets: readonly UrlTarget[],
  onRevision: (url: Url, revision: number) => void,
): void {
  if (wc.readableState()?.steps.length) finishSteps(wc);
  const old = wc.readableState();
  // Only the old entries can tell that a filesystem is absent.
  const absent = old ? absentMounts(wc) : [];
  const intent = readJournal(wc.location);
  if (intent?.action === "stage") discardStaged(wc.tree, intent.directories);
  wc.forgetState();
  wc.boundary.narrow(absent);

  for (const { url } of targets) {
    replaceLostRepository(wc, url);
    const state = old?.urls.get(url.id);
    if (state?.current) requireLocalRepository(wc.context, url.url, state.identity);
  }
  const hadBase = !old || [...old.urls.values()].some(({ current }) => current > 0);
  const isSameHistory = cached((id: number): boolean => {
    const identity = wc.url(id) && old?.urls.get(id)?.identity;
    return (
      identity !== undefined && matches(() => checkIdentity(wc.remotes.repository(id), identity))
    );
  });
  const incoming = fetchIncoming(
    wc,
    targets.map((target) => withoutMissing(wc, target, hadBase)),
    onRevision,
  );
  addSizes(wc, incoming);
  const { transitions, hidden } = incoming.layers.overlay();
  const edits = entriesOf(wc, transitions, old?.entries);
  wc.preview(edits);
  const inner = [wc.entries.root, ...(old ? [old.entries.root] : [])].flatMap((root) =>
    innerExclusions(root),
  );
  wc.boundary.narrow(inner);
  if (old) wc.preview(carryMarks(wc, old.entries, isSameHistory));
  for (const [url, revision] of incoming.revisions)
    if (revision > 0)
      learnGuardChanges(wc, readGuardChanges(wc.remotes.repository(url.id), 0, revision));

  // Compare the files now, so that later status runs need not read them all.
  const result = wc.scan({ scopes: WHOLE_TREE, options: ScanOption.hashSuspects });
  wc.save(refreshedEntries(result), {
    urls: incoming.urls,
    hidden,
    patterns: wc.patternsAfterScan(true),
  });
  clearJournal(wc.location);
  clearUnconfirmed(wc.location);
  clearImportNote(wc.location);

  for (const [path, entry] of contentsFirst(edits, ([key]) => key)) {
    if (!entry) continue;
    const properties = userProperties(entry.properties).size > 0 ? Change.properties : 0;
    wc.context.report(
      entryEvent(path, entry, path === ROOT ? Change.children : Change.new | properties),
    );
  }
  reportHidden(wc, incoming.absent);
}
