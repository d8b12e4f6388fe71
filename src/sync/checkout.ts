import type { Context } from "../config/context.ts";
import { isWorkingCopy, type Location } from "../config/location.ts";
import { applyUrlSpec, type Url, type UrlSpec } from "../config/urls.ts";
import { FsvsError } from "../model/errors.ts";
import { isWithin, parentOf, type Path, relativeTo, ROOT, sortPaths } from "../model/path.ts";
import type { RevisionSpec } from "../model/revision.ts";
import { exists, removeFile } from "../sys/filesystem/files.ts";
import { Flag } from "../waa/list/record.ts";
import { listFile } from "../waa/store.ts";
import { reportLeftAlone } from "../working-copy/boundary/boundary.ts";
import { reportInnerCopies } from "../working-copy/boundary/inner.ts";
import type { LockedWorkingCopy } from "../working-copy/locked-working-copy.ts";
import { hasKey, needsKey } from "../working-copy/secrets/age-keys.ts";
import { applyPlan, resetDirectoryTimes } from "./plan/bookkeeping.ts";
import { waitsForKey } from "./plan/missing-key.ts";
import { RestorePlanner, type RestoreTarget } from "./revert/restore-planner.ts";
import { baseTarget } from "./revert/revert-request.ts";
import { defineUrls } from "./setup/create.ts";
import { recover, withLock } from "./recovery.ts";
import type { UrlTarget } from "./update/incoming.ts";
import { update } from "./update/update.ts";

/** Restores the encrypted files that an earlier checkout left out for want of the key. */
function restoreSecrets(wc: LockedWorkingCopy, paths: readonly Path[]): void {
  const planner = new RestorePlanner(wc, (path) => baseTarget(wc, path, wc.entry(path)));
  const { areas } = wc.context;
  const conf = hasKey(areas) ? relativeTo(areas.conf, wc.location.root) : undefined;
  for (const path of paths) {
    const entry = wc.entries.get(path);
    // Settings that were made up for want of the key give way to the stored ones.
    const isFree = !wc.tree.stat(path) || (conf !== undefined && isWithin(path, conf));
    if (entry?.absent && isFree) planner.restore(path, baseTarget(wc, path, entry));
  }
  if (planner.plan.isEmpty) return;
  resetDirectoryTimes(wc, planner.plan, planner.edits);
  applyPlan(wc, "checkout", planner.plan, planner.edits);
}

/**
 * Restores the listed entries that are not on disk. An update would not: where the WAA has outlived
 * the tree's disk, it finds nothing to do.
 */
export function restoreMissing(wc: LockedWorkingCopy): void {
  recover(wc);
  const missing: Path[] = [];
  for (const [path, { absent, origin }] of wc.entries.contentsFirst(ROOT))
    if (path !== ROOT && !absent && origin !== "added" && !wc.tree.stat(path)) missing.push(path);
  reportLeftAlone(wc.context, wc.boundary.exclusionsOf(missing));
  const target = (path: Path): RestoreTarget => baseTarget(wc, path, wc.entry(path));
  const planner = new RestorePlanner(wc, target);
  // A new mount point does not have the owner and mode of the old one.
  for (const path of sortPaths(new Set(missing.flatMap((gone) => [parentOf(gone), gone])))) {
    const entry = wc.entry(path);
    if (!waitsForKey(wc, path, entry)) planner.restore(path, target(path));
    // What cannot be had back must not count as deleted.
    if (!planner.plan.writes.has(path) && !wc.boundary.excludes(path) && !wc.tree.stat(path))
      planner.edits.set(path, { ...entry, absent: true });
  }
  if (planner.plan.isEmpty && planner.edits.size === 0) return;
  resetDirectoryTimes(wc, planner.plan, planner.edits);
  applyPlan(wc, "checkout", planner.plan, planner.edits);
}

/** Writes the URLs' entries, or what an earlier run has not, and returns each URL's revision. */
export function fillWorkingCopy(
  wc: LockedWorkingCopy,
  targets: readonly UrlTarget[],
): ReadonlyMap<Url, number> {
  recover(wc);
  const waiting = wc.entries
    .withFlag(Flag.absent)
    .flatMap(([path, { properties }]) => (needsKey(properties) ? [path] : []));
  const { revisions } = update(wc, { targets, conflict: "refuse", silent: true });
  restoreSecrets(wc, waiting);
  return revisions;
}

/**
 * Checks the URLs out and returns the revision of each. Running it again after a
 * crash finishes the work.
 */
export function checkout(
  context: Context,
  location: Location,
  specs: readonly UrlSpec[],
  revision: RevisionSpec | undefined,
): ReadonlyMap<Url, number> {
  const wanted = specs.reduce<Url[]>((list, spec) => applyUrlSpec(list, spec, new Map()), []);
  return withLock(context, location, (wc) => {
    const existed = isWorkingCopy(context.areas, location.root);
    const names = (urls: readonly Url[]): string =>
      urls
        .map(({ url }) => url)
        .sort()
        .join("\n");
    if (wc.urls.length > 0 && names(wc.urls) !== names(wanted)) {
      throw new FsvsError(
        `${location.root} is already a working copy of ${wc.urls[0]?.url}`,
        'change its URLs with "fsvs urls"',
      );
    }
    // Store the URLs first, so that "update" can finish an interrupted checkout too.
    defineUrls(wc, [], specs);
    try {
      const targets = wc.urls.map((url) => ({ url, revision: revision ?? url.target }));
      const revisions = fillWorkingCopy(wc, targets);
      // Write our URL list again. A restored system may have brought its own, whose numbers
      // don't match our entries.
      wc.setUrls(wc.urls);
      reportInnerCopies(context, wc.entries.root);
      return revisions;
    } catch (error) {
      if (!existed && !exists(listFile(location))) removeFile(`${location.conf}/Urls`);
      throw error;
    }
  });
}
