import type { Url } from "../../config/urls.ts";
import { Change } from "../../model/change.ts";
import type { Entry } from "../../model/entry.ts";
import { entryEvent } from "../../model/events.ts";
import { dotted, type Path, ROOT, withinAny } from "../../model/path.ts";
import { removeFolder } from "../../sys/filesystem/files.ts";
import { type ScratchFile, withScratchFile } from "../../sys/filesystem/temporary/scratch-file.ts";
import { scratchFolder } from "../../waa/store.ts";
import type { UrlState } from "../../waa/url-state.ts";
import { settingsUnlessNamed } from "../../working-copy/boundary/boundary.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import { checkIdentity } from "../../working-copy/identity/identity.ts";
import { refuseUnfinishedImport } from "../../working-copy/identity/unfinished-import.ts";
import { hasOneLayer, type Transition } from "../../working-copy/layers/layers.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { learnGuardChanges, readGuardChanges } from "../../working-copy/secrets/guard-log.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { recoverUnconfirmedCommit } from "../commit/state/record.ts";
import { applyPlan } from "../plan/bookkeeping.ts";
import { planSpilled, spillRules } from "../plan/spilled.ts";
import { noteIfPartial } from "../snapshot/partial-revision.ts";
import { joinedSince } from "../snapshot/past-snapshot.ts";
import { reportHidden } from "../snapshot/snapshot.ts";
import { completeTakeover } from "../takeover.ts";
import type { ConflictChoice } from "./conflict-policy.ts";
import { describeTransitions } from "./describe.ts";
import { overlayWithoutLocked } from "./hold-back.ts";
import { fetchIncoming, Incoming, type UrlTarget } from "./incoming.ts";
import { UpdatePlanner } from "./planner.ts";

interface UpdateRequest {
  readonly targets: readonly UrlTarget[];
  readonly conflict: ConflictChoice;
  readonly dryRun?: boolean;
  /** Report no entries and no revisions, as a checkout does. */
  readonly silent?: boolean;
}

const isUniform = ({ exceptions, aheadDirectories }: UrlState): boolean =>
  exceptions.size === 0 && aheadDirectories.length === 0;

function isSameState(old: UrlState | undefined, next: UrlState): boolean {
  if (old === next) return true;
  if (
    !old ||
    old.inexact ||
    old.identity?.revision !== next.identity?.revision ||
    !isUniform(old) ||
    !isUniform(next)
  )
    return false;
  return old.base === next.base && old.current === next.current;
}

/**
 * Throws if a new URL has the wrong history. It inherits as its base the entries of URLs
 * that left the list, so it must not be an older copy of their history or, if it is the
 * only URL, another repository.
 */
function refuseOtherHistory(wc: WorkingCopy, targets: readonly UrlTarget[]): void {
  const fresh = targets.filter(
    ({ url, revision }) => revision !== 0 && wc.urlState(url).current === 0,
  );
  if (fresh.length === 0) return;
  const used = new Set(
    wc.entries
      .outsideUrls(new Set(wc.urls.map(({ id }) => id)))
      .flatMap(([path, { url }]) => (path === ROOT ? [] : url)),
  );
  for (const identity of [...used].flatMap((id) => wc.state.urls.get(id)?.identity ?? [])) {
    for (const { url } of fresh) {
      const repository = wc.remotes.repository(url.id);
      const isSameRepository = repository.session.uuid() === identity.uuid;
      const mustMatch = isSameRepository
        ? repository.session.pathFromRoot() === identity.path
        : wc.urls.length === 1;
      if (mustMatch) checkIdentity(repository, identity);
    }
  }
}

function reportEntries(
  wc: WorkingCopy,
  transitions: readonly Transition[],
  { edits, policy, plan }: UpdatePlanner,
  dryRun: boolean,
): void {
  const { report } = wc.context;
  const entryAt = (path: Path): Entry | undefined =>
    (dryRun ? edits.get(path) : undefined) ?? wc.entries.get(path);
  const tops = new Set(plan.spilled?.tops);
  const isInTop = withinAny(tops);
  for (const event of describeTransitions(transitions, entryAt)) {
    for (const [path, entry] of tops.has(event.path) ? wc.entries.contentsFirst(event.path) : [])
      report(entryEvent(path, entry, Change.new));
    if (isInTop(event.path)) continue;
    if (policy.isSkipped(event.path)) report({ type: "conflict-skipped", path: event.path });
    const wouldConflict = dryRun && policy.contested.has(event.path);
    report(wouldConflict ? { ...event, changes: event.changes | Change.conflict } : event);
  }
}

function reportSideFiles(wc: WorkingCopy, { policy, removals }: UpdatePlanner): void {
  const { report } = wc.context;
  for (const message of removals.notices) report({ type: "notice", message });
  for (const path of policy.contested) {
    const sideFiles = wc.entries.get(path)?.conflict?.join(", ");
    if (!sideFiles) continue;
    const message = `conflict in ${dotted(path)}: see ${sideFiles}, then run ${commandFor(wc.location, "resolved", path)}`;
    report({ type: "notice", message });
  }
}

function updateWith(
  wc: LockedWorkingCopy,
  { targets, conflict, dryRun = false, silent = false }: UpdateRequest,
  scratch: () => ScratchFile,
): Incoming {
  if (!dryRun) {
    completeTakeover(wc);
    recoverUnconfirmedCommit(wc);
  }
  refuseUnfinishedImport(wc.location, wc.urls);
  refuseOtherHistory(wc, targets);
  const announce = ({ url }: Url, revision: number): void => {
    if (!silent) wc.context.report({ type: "updating", url, revision });
  };
  const isListed = (path: Path): boolean => wc.entries.cursorOf(path) !== undefined;
  const spill = dryRun || !hasOneLayer(wc) ? undefined : spillRules(wc, scratch, isListed);
  const incoming = fetchIncoming(wc, targets, announce, spill);
  const revisions = [...incoming.revisions];
  if (revisions.some(([url, revision]) => revision < wc.urlState(url).current))
    wc.boundary.narrow(settingsUnlessNamed(wc.context, wc.location.root, []));
  for (const [url, revision] of revisions) {
    if (revision > 0 && revision !== wc.urlState(url).current)
      noteIfPartial(wc.context, wc.remotes.repository(url.id), revision);
  }
  for (const [{ id }, revision] of revisions) wc.boundary.narrow(joinedSince(wc, id, revision));
  const guardChanges = revisions
    .filter(([url, revision]) => !dryRun && revision > wc.urlState(url).base)
    .map(([url, revision]) =>
      readGuardChanges(wc.remotes.repository(url.id), wc.urlState(url).base, revision),
    );
  const { transitions, hidden } = overlayWithoutLocked(wc, incoming);
  const unchanged =
    transitions.length === 0 &&
    hidden.equals(wc.state.hidden) &&
    [...incoming.urls].every(([id, state]) => isSameState(wc.state.urls.get(id), state));
  let planner: UpdatePlanner;
  try {
    planner = new UpdatePlanner(wc, incoming, transitions, conflict, dryRun).decide();
    const { plan, edits } = planner;
    const { spilled } = incoming;
    if (spilled) planSpilled(plan, spilled.nodes, spilled.origin, (top) => !edits.has(top));
    // A run that is killed once the base has moved would never read these revisions again.
    for (const changes of guardChanges)
      learnGuardChanges(wc, new Map([...changes].filter(([, guards]) => guards.size > 0)));
    if (!dryRun && !unchanged)
      applyPlan(wc, conflict === "refuse" ? "checkout" : "update", plan, edits, {
        urls: incoming.urls,
        hidden,
      });
    for (const changes of guardChanges) learnGuardChanges(wc, changes);
  } finally {
    removeFolder(scratchFolder(wc.location));
  }

  if (!silent) reportEntries(wc, transitions, planner, dryRun);
  if (!dryRun) reportSideFiles(wc, planner);
  reportHidden(wc, incoming.absent);

  const dropped = targets.filter(({ revision }) => revision === 0).map(({ url }) => url);
  if (dropped.length > 0 && !dryRun) wc.setUrls(wc.urls.filter((url) => !dropped.includes(url)));
  return incoming;
}

/**
 * Updates the working copy, and returns what was fetched. A URL that is updated to
 * revision 0 leaves the list.
 */
export const update = (wc: LockedWorkingCopy, request: UpdateRequest): Incoming =>
  withScratchFile(scratchFolder(wc.location), (scratch) => updateWith(wc, request, scratch));
