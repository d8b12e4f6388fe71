/** Drops the older history of one directory of a local repository, and of no other. */
import type { Context } from "../config/context.ts";
import { isWithin, type Path, ROOT } from "../model/path.ts";
import { RevisionProperty } from "../model/properties.ts";
import { type LocalPlace, localPlaceOf } from "../repo/local/local-folder.ts";
import { FsRepository } from "../svn/local/fs-repository.ts";
import { throwIfInterrupted } from "../sys/process/signals.ts";
import { commandFor } from "../working-copy/command-hint.ts";
import { knownLocations, readableStateAt } from "../working-copy/known.ts";
import { countRewrite } from "./mirror/history.ts";
import { Replay, type Revising } from "./replay.ts";
import { RepositoryReplacement } from "./replace-repository.ts";

export interface PrunePlan {
  /**
   * The directory's last change up to the named revision. It keeps its number, so a working copy
   * that has not committed since stays up to date.
   */
  readonly firstKept: number;
  /** The number of older revisions that changed the directory. */
  readonly dropped: number;
}

/** The revisions that changed the directory, each with whether it changed anything else too. */
function revisionsOf(repository: FsRepository, top: Path, last: number): Map<number, boolean> {
  const revisions = new Map<number, boolean>();
  for (let revision = 1; revision <= last; revision++) {
    throwIfInterrupted();
    repository.at(revision, (tree) => {
      const changes = tree.changes();
      const inside = changes.filter(({ path }) => isWithin(path, top));
      const isBroughtAlong =
        changes.some(({ path, added }) => added && isWithin(top, path)) && tree.kindOf(top);
      if (inside.length === 0 && !isBroughtAlong) return;
      const isShared = changes.some(({ path }) => !isWithin(path, top) && !isWithin(top, path));
      revisions.set(revision, isShared);
    });
  }
  return revisions;
}

function pruning(top: Path, firstKept: number, revisions: ReadonlyMap<number, boolean>): Revising {
  return {
    omitted: (revision) => new Set(revision < firstKept ? [top] : []),
    returning: (revision) => (revision === firstKept ? top : undefined),
    isIncomplete: ({ path, revision }) =>
      revision < firstKept && (isWithin(path, top) || isWithin(top, path)),
    // Keep the dates of dropped revisions, since a {date} is looked up among all revisions.
    revisionProperties: (revision, old) =>
      revision < firstKept && revisions.get(revision) === false
        ? new Map([...old].filter(([name]) => name === RevisionProperty.date))
        : old,
  };
}

/** Prunes the directory, which must exist in `revision`. `approve` throws to cancel. */
export function prune(
  context: Context,
  { folder, path: top }: LocalPlace,
  revision: number,
  approve: (plan: PrunePlan) => void,
): PrunePlan | undefined {
  return RepositoryReplacement.use(folder, context, (replacement) => {
    const revisions = FsRepository.use(folder, (old) => revisionsOf(old, top, revision));
    const firstKept = [...revisions.keys()].at(-1);
    if (firstKept === undefined || revisions.size === 1) return undefined;
    const plan = { firstKept, dropped: revisions.size - 1 };
    approve(plan);
    const revising = pruning(top, firstKept, revisions);
    replacement.replace({
      build: (fresh, old) => new Replay(fresh, old, revising).writeUpTo(old.head(), context.report),
      catchUp(fresh, old) {
        new Replay(fresh, old, revising).finish(context.report);
        countRewrite(fresh, old, `${top}@${firstKept}`);
        return [];
      },
    });
    return plan;
  });
}

/** Names this machine's working copies whose base was dropped, since their saves now fail. */
export function reportDroppedBases(context: Context, pruned: LocalPlace, plan: PrunePlan): void {
  const { areas, report } = context;
  for (const location of knownLocations(areas)) {
    const states = [...(readableStateAt(areas, location)?.urls.values() ?? [])];
    const isDropped = states.some(({ url, base }) => {
      const place = base > 0 && base < plan.firstKept ? localPlaceOf(url) : undefined;
      return place?.folder === pruned.folder && isWithin(place.path, pruned.path);
    });
    if (!isDropped) continue;
    const message =
      `${location.root} is based on a dropped revision, and cannot be saved until it is updated` +
      `\nhint: run ${commandFor(location, "update", ROOT)}`;
    report({ type: "notice", message });
  }
}
