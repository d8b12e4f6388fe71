/** Divides a commit into several revisions, each of which takes a stretch of the tree order. */
import type { Context } from "../../config/context.ts";
import type { Url } from "../../config/urls.ts";
import { identityOf } from "../../model/metadata.ts";
import { ancestorsOf, comesBefore, type Path, ROOT, type Scope } from "../../model/path.ts";
import { type Properties, RevisionProperty } from "../../model/properties.ts";
import { counted } from "../../model/text/counted.ts";
import { isLocalUrl } from "../../svn/url.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { partialRevision } from "../snapshot/partial-revision.ts";
import type { CommitItem } from "./planner.ts";
import { pathOfItem, type Workload } from "./workload.ts";

/** From this many entries on, a commit to a server is pointed to --parts. */
const VERY_LARGE = 20_000;

export interface Part {
  readonly workload: Workload;
  /** The number of entries that are left for later parts, and the path of the first. */
  readonly left: number;
  readonly next: Path | undefined;
}

const linkedFileOf = ({ change: { stat } }: CommitItem): string | undefined =>
  stat && stat.kind !== "directory" && stat.links > 1 ? identityOf(stat) : undefined;

/**
 * Takes `size` entries, starting at `from`. The other names of their hard-linked files go with
 * them, and so do the directories above.
 */
export function takePart(whole: Workload, size: number, from: Path = ROOT): Part {
  const isWaiting = ({ action, change }: CommitItem): boolean =>
    action !== "pass" && !comesBefore(change.path, from);
  let [count, spilledBytes] = [0, 0];
  let [first, last] = [from, from];
  for (const item of whole.all()) {
    if (!isWaiting(item)) continue;
    last = item.change.path;
    if (count === 0) first = last;
    if (item.spilled && item.change.stat?.kind === "file")
      spilledBytes += Number(item.change.stat.size);
    if (++count === size) break;
  }
  const isInStretch = (path: Path): boolean => !comesBefore(path, from) && !comesBefore(last, path);
  const inStretch = whole.planned.filter((item) => isInStretch(item.change.path));
  const files = new Set(inStretch.flatMap((item) => linkedFileOf(item) ?? []));
  const names = whole.planned.filter((item) => files.has(linkedFileOf(item) ?? "")).map(pathOfItem);
  const extra = new Set([...names, first].flatMap((path) => [...ancestorsOf(path), path]));
  const isTaken = ({ change: { path } }: CommitItem): boolean =>
    isInStretch(path) || extra.has(path);
  const workload: Workload = {
    planned: whole.planned.filter(isTaken),
    count,
    spilledBytes,
    *all() {
      for (const item of whole.all()) if (isTaken(item)) yield item;
    },
  };
  let left = 0;
  let next: Path | undefined;
  for (const item of whole.all()) {
    if (!isWaiting(item) || isTaken(item)) continue;
    next ??= item.change.path;
    left++;
  }
  return { workload, left, next };
}

/**
 * Drops the named paths that an earlier part has deleted or unversioned. `next` is where this run
 * has got to; without it, the earlier part is one of a run that was interrupted.
 */
export function scopesLeft(
  wc: WorkingCopy,
  url: Url,
  scopes: readonly Scope[],
  next?: Path,
): readonly Scope[] {
  const isLeft = ({ path }: Scope): boolean =>
    wc.entries.cursorOf(path) !== undefined ||
    (!comesBefore(path, next ?? ROOT) && wc.tree.stat(path) !== undefined);
  const left = scopes.filter(isLeft);
  if (next !== undefined || left.length === scopes.length) return left;
  const { current } = wc.urlState(url);
  const isResumed = partialRevision(wc.remotes.repository(url.id), current) !== undefined;
  return isResumed ? left : scopes;
}

/** Marks a revision that holds only a part of its commit. */
export function asPartial(properties: Properties, left: number): Properties {
  const message = properties.get(RevisionProperty.log)?.replace(/\n+$/, "") ?? "";
  const note = `Partial: ${counted(left, "entry", "entries")} of this commit still to come.`;
  return new Map(properties)
    .set(RevisionProperty.log, message === "" ? note : `${message}\n\n${note}`)
    .set(RevisionProperty.partial, String(left));
}

export function suggestParts({ report }: Context, url: Url, { count }: Workload): void {
  if (count < VERY_LARGE || isLocalUrl(url.url)) return;
  report({
    type: "notice",
    message:
      `if this commit of ${count} entries is interrupted, it starts again from nothing; ` +
      '"fsvs commit --parts 10000" would go on where it stopped',
  });
}
