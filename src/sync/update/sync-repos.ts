/** Builds the entry list anew from the repositories, and leaves the tree alone. */
import type { Url } from "../../config/urls.ts";
import { Change } from "../../model/change.ts";
import {
  currentProperties,
  isRegistered,
  withPending,
  type Entry,
  type EntryEdits,
} from "../../model/entry.ts";
import { entryEvent } from "../../model/events.ts";
import { contentsFirst, ROOT, WHOLE_TREE, type Path } from "../../model/path.ts";
import {
  changesBetween,
  guardsContent,
  storesContent,
  userProperties,
} from "../../model/properties.ts";
import { withSizes } from "../../repo/remote-entries.ts";
import { discardStaged } from "../../restore/staging-directories.ts";
import { refreshedEntries } from "../../scan/refresh.ts";
import { ScanOption } from "../../sys/scanner.ts";
import { clearJournal, readJournal } from "../../waa/journal.ts";
import { Flag } from "../../waa/record.ts";
import { markAdded } from "../entry-edits.ts";
import type { Transition } from "../layers.ts";
import type { LockedWorkingCopy } from "../locked-working-copy.ts";
import { finishSteps } from "../plan/apply.ts";
import { reportHidden } from "../snapshot.ts";
import type { WorkingCopy } from "../working-copy.ts";
import { withinReach } from "./beyond-reach.ts";
import { Incoming, type UrlTarget } from "./incoming.ts";

/** From a list that can still be read: the pipes that were set here and not yet committed. */
function pendingGuards(wc: LockedWorkingCopy): [Path, Entry][] {
  if (!wc.readableState()) return [];
  if (wc.state.steps.length > 0) finishSteps(wc);
  return wc.entries
    .withFlag(Flag.pending)
    .filter(([, entry]) => guardsContent(currentProperties(entry)));
}

function guardEdits(wc: LockedWorkingCopy, guards: readonly [Path, Entry][]): EntryEdits {
  const edits: EntryEdits = new Map();
  for (const [path, old] of guards) {
    const properties = userProperties(currentProperties(old));
    const entry = wc.entries.get(path);
    if (entry) {
      const pending = changesBetween(userProperties(entry.properties), properties);
      if (pending.size > 0) edits.set(path, withPending(entry, pending));
    } else if (wc.tree.stat(path)) markAdded(wc, edits, path, { properties });
  }
  return edits;
}

/** The repository sends no sizes with its changes. */
function addSizes(wc: WorkingCopy, { layers, revisions }: Incoming): void {
  for (const [url, revision] of revisions) {
    const entries = layers.within(url.id, [ROOT]);
    if (entries.size === 0) continue;
    for (const [path, entry] of withSizes(wc.remotes.repository(url.id), entries, ROOT, revision))
      layers.set(url.id, path, entry);
  }
}

function entriesOf(wc: WorkingCopy, transitions: readonly Transition[]): EntryEdits {
  const edits: EntryEdits = new Map([
    [ROOT, { ...wc.entries.root, metadata: wc.tree.root.stat() }],
  ]);
  for (const { path, to } of transitions) {
    if (!to) continue;
    const absent =
      isRegistered(to) || wc.isOwn(path) || (!storesContent(to.properties) && !wc.tree.stat(path));
    edits.set(path, withinReach(wc.tree, path, { ...to, absent }));
  }
  return edits;
}

/** Gives the revision of each URL to `onRevision`, before its entries are reported. */
export function syncRepos(
  wc: LockedWorkingCopy,
  targets: readonly UrlTarget[],
  onRevision: (url: Url, revision: number) => void,
): void {
  const guards = pendingGuards(wc);
  const intent = readJournal(wc.location);
  if (intent?.action === "stage") discardStaged(wc.tree, intent.directories);
  wc.forgetState();

  const incoming = new Incoming(wc, targets, onRevision);
  addSizes(wc, incoming);
  const { transitions, hidden } = incoming.layers.overlay();
  const edits = entriesOf(wc, transitions);
  wc.preview(edits);
  wc.preview(guardEdits(wc, guards));

  // Comparing now spares every later status from reading all files.
  const result = wc.scan({ scopes: WHOLE_TREE, options: ScanOption.hashSuspects });
  wc.save(refreshedEntries(result), {
    urls: incoming.urls,
    hidden,
    patterns: wc.patternsAfterScan(true),
  });
  clearJournal(wc.location);

  for (const [path, entry] of contentsFirst(edits, ([key]) => key)) {
    if (!entry) continue;
    const properties = userProperties(entry.properties).size > 0 ? Change.properties : 0;
    wc.context.report(
      entryEvent(path, entry, path === ROOT ? Change.children : Change.new | properties),
    );
  }
  reportHidden(wc, incoming.absent);
}
