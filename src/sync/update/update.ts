import { Change, entryChanges } from "../../model/change.ts";
import type { Entry } from "../../model/entry.ts";
import { entryEvent, type EntryEvent } from "../../model/events.ts";
import { contentsFirst, dotted, parentOf, ROOT, topmost, type Path } from "../../model/path.ts";
import { removeFolder } from "../../sys/files.ts";
import { applyPlan, scratchFolder } from "../apply-plan.ts";
import type { Overlay, Transition } from "../layers.ts";
import type { LockedWorkingCopy } from "../locked-working-copy.ts";
import { Plan } from "../plan.ts";
import { reportHidden } from "../snapshot.ts";
import { completeTakeover } from "../takeover.ts";
import type { WorkingCopy } from "../working-copy.ts";
import type { ConflictChoice } from "./conflict-policy.ts";
import { Incoming, type UrlTarget } from "./incoming.ts";
import { NEEDS_NEW_CONTENT, UpdatePlanner } from "./planner.ts";

export interface UpdateRequest {
  readonly targets: readonly UrlTarget[];
  readonly conflict: ConflictChoice;
  readonly dryRun?: boolean;
  /** Report no entries and no revisions, as a checkout does. */
  readonly silent?: boolean;
}

/** A line for each entry that changes, and for each directory that gains or loses one. Directories come last. */
export function describeTransitions(
  transitions: readonly Transition[],
  entryAt: (path: Path) => Entry | undefined,
): EntryEvent[] {
  const events = new Map<Path, EntryEvent>();
  for (const { path, from, to } of transitions) {
    const entry = to ?? from;
    // FSVS 1.2 stores nothing for the root, so scripts expect no line about that.
    const changes =
      path === ROOT ? entryChanges(from ?? to, to ?? from) & ~Change.mtime : entryChanges(from, to);
    if (!entry || changes === 0) continue;
    events.set(path, entryEvent(path, (to && entryAt(path)) ?? entry, changes));
    const directory = parentOf(path);
    const parent = events.get(directory)?.entry ?? entryAt(directory);
    const parentChanges = events.get(directory)?.changes ?? 0;
    if (
      path !== ROOT &&
      parent &&
      changes & (Change.new | Change.deleted) &&
      !(parentChanges & (Change.new | Change.deleted))
    ) {
      events.set(directory, entryEvent(directory, parent, parentChanges | Change.children));
    }
  }
  return contentsFirst(events.values(), ({ path }) => path);
}

/** What cannot be changed on disk keeps its old base, so that no commit takes it for a local change. */
function overlayWithoutLocked(wc: WorkingCopy, incoming: Incoming): Overlay {
  const overlay = incoming.layers.overlay();
  const probe = new Plan(wc, false);
  const leaving = new Set(
    overlay.transitions.filter(({ to }) => to?.kind !== "directory").map(({ path }) => path),
  );
  const causes = new Map<Path, string>();
  const missing = new Set<Path>();
  const frozen = new Map<Path, Entry>();
  for (const { path, from, to } of overlay.transitions) {
    const isInMissing = missing.has(parentOf(path));
    if (to?.kind === "directory" && (isInMissing || !wc.tree.find(path))) missing.add(path);
    if (isInMissing) continue;
    const changesDirectory =
      from?.kind === "directory" &&
      to?.kind === "directory" &&
      from.url === to.url &&
      entryChanges(from, to) & ~Change.properties;
    if (changesDirectory && wc.tree.stat(path)?.immutable) frozen.set(path, from);
    const relevant = to?.kind === "directory" ? NEEDS_NEW_CONTENT : ~Change.properties;
    const cause =
      entryChanges(from, to) & relevant && !leaving.has(parentOf(path))
        ? probe.lockOn(path)
        : undefined;
    if (cause !== undefined && (to?.kind !== "directory" || missing.has(path)))
      causes.set(path, cause);
  }
  for (const path of topmost(causes.keys())) {
    probe.warnOfLock(path, causes.get(path) ?? "");
    for (const url of wc.urls) incoming.holdBack(url, path);
  }
  for (const [path, entry] of frozen) {
    probe.warnOfLock(path, "it is immutable");
    incoming.holdBackDirectory(path, entry);
  }
  return causes.size + frozen.size === 0 ? overlay : incoming.layers.overlay();
}

const sameUrls = (wc: WorkingCopy, incoming: Incoming): boolean =>
  [...incoming.urls].every(([id, state]) => {
    const old = wc.state.urls.get(id);
    const settled =
      old &&
      old.exceptions.size +
        old.aheadDirectories.length +
        state.exceptions.size +
        state.aheadDirectories.length ===
        0 &&
      !old.inexact;
    return old === state || (settled && old.base === state.base && old.current === state.current);
  });

/** Returns what was read, with the revision of each URL. A URL that is updated to 0 leaves the list. */
export function update(
  wc: LockedWorkingCopy,
  { targets, conflict, dryRun = false, silent = false }: UpdateRequest,
): Incoming {
  const { report } = wc.context;
  if (!dryRun) completeTakeover(wc);
  const incoming = new Incoming(wc, targets, ({ url }, revision) => {
    if (!silent) report({ type: "updating", url, revision });
  });
  const { transitions, hidden } = overlayWithoutLocked(wc, incoming);
  let planner;
  try {
    planner = new UpdatePlanner(wc, incoming, transitions, conflict, dryRun);
    const unchanged =
      transitions.length === 0 && hidden.equals(wc.state.hidden) && sameUrls(wc, incoming);
    if (!dryRun && !unchanged)
      applyPlan(wc, planner.plan, planner.edits, { urls: incoming.urls, hidden });
  } finally {
    removeFolder(scratchFolder(wc.location));
  }

  const { edits, policy, removals } = planner;
  const { contested } = policy;
  for (const message of dryRun ? [] : removals.notices) report({ type: "notice", message });
  const entryAt = (path: Path): Entry | undefined =>
    (dryRun ? edits.get(path) : undefined) ?? wc.entries.get(path);
  for (const event of silent ? [] : describeTransitions(transitions, entryAt)) {
    if (policy.isSkipped(event.path)) report({ type: "conflict-skipped", path: event.path });
    report(
      dryRun && contested.has(event.path)
        ? { ...event, changes: event.changes | Change.conflict }
        : event,
    );
  }
  for (const path of dryRun ? [] : contested) {
    const sideFiles = wc.entries.get(path)?.conflict?.join(", ");
    if (sideFiles)
      report({
        type: "notice",
        message: `conflict in ${dotted(path)}: see ${sideFiles}, then run "fsvs resolved"`,
      });
  }
  reportHidden(wc, incoming.absent);

  const dropped = targets.filter(({ revision }) => revision === 0).map(({ url }) => url);
  if (dropped.length > 0 && !dryRun) wc.setUrls(wc.urls.filter((url) => !dropped.includes(url)));
  return incoming;
}
