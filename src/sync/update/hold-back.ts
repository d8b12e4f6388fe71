/**
 * Holds back the parts of an update that cannot be written to disk. They keep their old base, or
 * the next commit would take them for local changes.
 */
import { isWorkingCopy } from "../../config/location.ts";
import { Change, entryChanges } from "../../model/change.ts";
import type { Entry } from "../../model/entry.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { absolute, ancestorsOf, parentOf, type Path, ROOT, topmost } from "../../model/path.ts";
import type { Tree } from "../../sys/filesystem/tree.ts";
import {
  causeOf,
  type Exclusion,
  isOwnFile,
  MOUNT_HINT,
  reportLeftAlone,
} from "../../working-copy/boundary/boundary.ts";
import { innerExclusions, withNewlyJoined } from "../../working-copy/boundary/inner.ts";
import type { Overlay, Transition } from "../../working-copy/layers/layers.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { Plan } from "../plan/plan.ts";
import type { Incoming } from "./incoming.ts";
import { NEEDS_NEW_CONTENT } from "./planner.ts";

interface Locks {
  /** Why each path cannot be created, replaced or removed. */
  readonly causes: ReadonlyMap<Path, string>;
  /** The immutable directories whose own attributes would change, with their old entries. */
  readonly frozen: ReadonlyMap<Path, Entry>;
}

const changesDirectoryAttributes = (from: Entry, to: Entry | undefined): boolean =>
  from.kind === "directory" &&
  to?.kind === "directory" &&
  from.url === to.url &&
  (entryChanges(from, to) & ~Change.properties) !== 0;

function findLocks(tree: Tree, probe: Plan, transitions: readonly Transition[]): Locks {
  const leaving = new Set(
    transitions.filter(({ to }) => to?.kind !== "directory").map(({ path }) => path),
  );
  const missing = new Set<Path>();
  const causes = new Map<Path, string>();
  const frozen = new Map<Path, Entry>();
  for (const { path, from, to } of transitions) {
    const isDirectory = to?.kind === "directory";
    const isInMissing = missing.has(parentOf(path));
    if (isDirectory && (isInMissing || !tree.find(path))) missing.add(path);
    if (isInMissing) continue;
    if (from && changesDirectoryAttributes(from, to) && tree.stat(path)?.immutable)
      frozen.set(path, from);

    const changes = entryChanges(from, to);
    const needsWriting = isDirectory
      ? missing.has(path) && changes & NEEDS_NEW_CONTENT
      : changes & ~Change.properties;
    const cause =
      needsWriting && !leaving.has(parentOf(path)) ? probe.lockOn(path, to?.kind) : undefined;
    if (cause !== undefined) causes.set(path, cause);
  }
  return { causes, frozen };
}

const listedByIncoming = (wc: WorkingCopy, incoming: Incoming): Exclusion[] =>
  wc.urls.flatMap(({ id }) => incoming.layers.get(id, ROOT) ?? []).flatMap(innerExclusions);

/**
 * The working copies on this machine that the incoming root says to leave out. The entry list may
 * not know of them yet, as after a lost WAA.
 */
function incomingInnerCopies(wc: WorkingCopy, incoming: Incoming): Exclusion[] {
  return listedByIncoming(wc, incoming).filter(({ top }) =>
    isWorkingCopy(wc.context.areas, absolute(wc.location.root, top)),
  );
}

/**
 * The inner working copies of which the URL still has an old state that the list lacks, as in a
 * restore. That state is listed and not written. Held back, it would keep the tree out of date for
 * good.
 */
function unlistedInnerCopies(wc: WorkingCopy, incoming: Incoming): Path[] {
  const isFirst = wc.urls.every((url) => wc.urlState(url).current === 0);
  return (isFirst ? listedByIncoming : incomingInnerCopies)(wc, incoming)
    .map(({ top }) => top)
    .filter((top) => !wc.entries.get(top));
}

/** Holds back what lies outside the boundary for now, and returns the overlay of the rest. */
function overlayWithinBoundary(wc: WorkingCopy, incoming: Incoming): Overlay {
  wc.boundary.narrow(incomingInnerCopies(wc, incoming));
  const overlay = incoming.layers.overlay();
  const changing = overlay.transitions
    .filter(({ from, to }) => entryChanges(from, to) !== 0)
    .map(({ path }) => path);
  const unlisted = unlistedInnerCopies(wc, incoming);
  const outside = wc.boundary.exclusionsOf(changing).filter((exclusion) => !isOwnFile(exclusion));
  const leaving = new Set(
    overlay.transitions.filter(({ to }) => to?.kind !== "directory").map(({ path }) => path),
  );
  for (const exclusion of outside) {
    const { top, reason } = exclusion;
    if (reason === "inner" && unlisted.includes(top)) continue;
    if (top === ROOT)
      throw new FsvsError(`cannot update ${wc.location.root}: ${causeOf(exclusion)}`, MOUNT_HINT);

    // An entry cannot stay in the list without its directory.
    const held = ancestorsOf(top).find((above) => above !== ROOT && leaving.has(above)) ?? top;
    for (const url of wc.urls) incoming.holdBack(url, held);
  }
  const roots = wc.urls.flatMap(({ id }) => incoming.layers.get(id, ROOT) ?? []);
  reportLeftAlone(wc.context, withNewlyJoined(wc, roots, outside));
  return outside.length === 0 ? overlay : incoming.layers.overlay();
}

/** Holds back what is locked, with a warning, and returns the overlay of the rest. */
export function overlayWithoutLocked(wc: WorkingCopy, incoming: Incoming): Overlay {
  const probe = new Plan(wc, false);
  const overlay = overlayWithinBoundary(wc, incoming);
  const { causes, frozen } = findLocks(wc.tree, probe, overlay.transitions);
  for (const path of topmost(causes.keys())) {
    probe.warnOfLock(path, present(causes.get(path), "cause"));
    for (const url of wc.urls) incoming.holdBack(url, path);
  }
  for (const [path, entry] of frozen) {
    probe.warnOfLock(path, "it is immutable");
    incoming.holdBackDirectory(path, entry);
  }
  return causes.size + frozen.size === 0 ? overlay : incoming.layers.overlay();
}
