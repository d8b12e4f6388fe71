/** Builds the entry list anew from the repositories, and leaves the tree alone. */
import { Change } from "../../model/change.ts";
import { currentProperties, isRegistered, type Entry, type EntryEdits } from "../../model/entry.ts";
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
import { finishSteps } from "../apply-plan.ts";
import type { LockedWorkingCopy } from "../locked-working-copy.ts";
import { markAdded } from "../marks.ts";
import { reportHidden } from "../snapshot.ts";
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

function keepGuards(wc: LockedWorkingCopy, guards: readonly [Path, Entry][]): EntryEdits {
  const edits: EntryEdits = new Map();
  for (const [path, old] of guards) {
    const properties = userProperties(currentProperties(old));
    const entry = wc.entries.get(path);
    const pending = entry && changesBetween(userProperties(entry.properties), properties);
    if (!entry && wc.tree.stat(path)) markAdded(wc, edits, path, { properties });
    else if (entry && pending?.size) edits.set(path, { ...entry, pendingProperties: pending });
  }
  return edits;
}

/** Returns the revision of each URL through `onRevision`, before its entries are reported. */
export function syncRepos(
  wc: LockedWorkingCopy,
  targets: readonly UrlTarget[],
  onRevision: ConstructorParameters<typeof Incoming>[2],
): void {
  const guards = pendingGuards(wc);
  const intent = readJournal(wc.location);
  if (intent?.action === "stage") discardStaged(wc.tree, intent.directories);
  wc.forgetState();

  const incoming = new Incoming(wc, targets, onRevision);
  for (const [url, revision] of incoming.revisions) {
    const entries = incoming.layers.within(url.id, [ROOT]);
    if (entries.size === 0) continue;
    for (const [path, entry] of withSizes(wc.remotes.repository(url.id), entries, ROOT, revision))
      incoming.layers.set(url.id, path, entry);
  }
  const { transitions, hidden } = incoming.layers.overlay();
  const root = wc.tree.root.stat();
  const edits: EntryEdits = new Map([[ROOT, { ...wc.entries.root, metadata: root }]]);
  for (const { path, to } of transitions) {
    const expected =
      to &&
      !isRegistered(to) &&
      !wc.isOwn(path) &&
      (storesContent(to.properties) || wc.tree.stat(path));
    if (to) edits.set(path, withinReach(wc.tree, path, { ...to, absent: !expected }));
  }
  wc.preview(edits);
  wc.preview(keepGuards(wc, guards));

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
