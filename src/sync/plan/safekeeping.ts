/**
 * Decides which of the files that a plan displaces a repository can give back, and has the
 * rest put in the trash.
 */
import type { Url } from "../../config/urls.ts";
import type { Entry, Source } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { cached } from "../../model/lazy.ts";
import { dotted, type Path } from "../../model/path.ts";
import { hasOneWayPipe, isStoredAsIs, Property } from "../../model/properties.ts";
import type { SafeStep } from "../../model/step.ts";
import { keepDisplaced, onlyCreating } from "../../restore/safe-steps.ts";
import type { TrashAction } from "../../restore/trash.ts";
import { Observation } from "../../scan/observation.ts";
import type { Additions } from "../../waa/list/additions.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { Plan } from "./plan.ts";
import type { PreparedPlan } from "./to-steps.ts";

/** Whether the entry describes the output of its one-way pipe, rather than the pipe's input. */
const isPipeOutput = (entry: Entry): boolean =>
  hasOneWayPipe(entry.properties) && entry.md5 !== entry.properties.get(Property.originalMd5);

/**
 * Whether the repository can return exactly the entry's bytes. We never rely on a pipe for that.
 */
const hasTwin = (entry: Entry): boolean =>
  isStoredAsIs(entry.properties) ||
  (isPipeOutput(entry) && !entry.properties.has(Property.install));

/** Whether a file on disk is the only copy of what goes into a one-way pipe. */
export function isPipeSource(listed: Entry | undefined, found: Observation): boolean {
  if (found.stat.kind !== "file" || !listed || !hasOneWayPipe(listed.properties)) return false;
  return !(isPipeOutput(listed) && found.holds(listed));
}

/**
 * Whether writing `incoming` would replace a file that the repository cannot give back with the
 * output of a one-way pipe.
 */
export function wouldReplaceSource(
  listed: Entry | undefined,
  found: Observation,
  incoming: Entry,
): boolean {
  if (found.stat.kind !== "file" || incoming.kind !== "file" || !hasOneWayPipe(incoming.properties))
    return false;
  return !(listed && hasTwin(listed) && found.holds(listed));
}

function refuseReplacingSources(wc: WorkingCopy, plan: Plan): void {
  for (const { path, entry, content, expected, keepAs } of plan.writes.values()) {
    if (
      !expected ||
      keepAs !== undefined ||
      !content ||
      !("source" in content) ||
      !hasOneWayPipe(entry.properties)
    )
      continue;
    const listed = wc.entries.get(path);
    const found = Observation.of(wc.tree, path, listed);
    if (found && wouldReplaceSource(listed, found, entry))
      throw new FsvsError(
        `cannot replace ${dotted(path)}: the repository has only the output of its ${Property.commitPipe}`,
      );
  }
}

/**
 * Puts what the plan displaces into the trash. Call it before the plan's edits
 * reach the entry list.
 */
export function trashDisplaced(
  wc: LockedWorkingCopy,
  action: TrashAction,
  plan: Plan,
  { steps }: PreparedPlan,
  spilled?: Additions,
): readonly SafeStep[] {
  refuseReplacingSources(wc, plan);
  const urls = new Set<Url>();
  // A prune may have dropped the revision.
  const isKept = cached((url: number) =>
    cached((revision: number) => wc.remotes.repository(url).hasTreeAt(revision)),
  );
  const twinOf = (path: Path, entry: Entry): Source | undefined => {
    const source = hasTwin(entry) ? wc.sourceOf(path, entry) : undefined;
    const url = source && wc.url(source.url);
    // With an inexact base, the revision may have other content than the entry.
    if (!url || wc.urlState(url).inexact || !isKept(url.id)(source.revision)) return undefined;
    urls.add(url);
    return source;
  };
  const keeping = {
    tree: wc.tree,
    trash: wc.trash,
    warnings: wc.context.warnings,
    report: wc.context.report,
    action,
    // An update must not discard a local edit. A merge result is exempt, since
    // it contains the edit.
    mustKeep: (path: Path) => action === "update" && (plan.writes.get(path)?.isBase ?? true),
    entryAt: (path: Path) => wc.entries.get(path),
    twinOf,
    identities: () => new Map(Array.from(urls, (url) => [url.id, wc.urlState(url).identity])),
  };
  // A checkout doesn't record what it creates: nobody undoes one, and the list would
  // be as long as the tree.
  if (action === "checkout" && !steps.some((step) => step.action !== "attributes" && step.expected))
    return onlyCreating(steps);
  const created = [...plan.writes.values()]
    .filter(({ expected }) => !expected)
    .map(({ path }) => path);
  for (const [path, { absent }] of action === "checkout" ? [] : (spilled?.entries() ?? []))
    if (!absent) created.push(path);
  return keepDisplaced(keeping, steps, action === "checkout" ? [] : created);
}
