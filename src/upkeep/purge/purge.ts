/** Erases paths from every revision of a local repository. */
import type { Context } from "../../config/context.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { sortPaths, type Path } from "../../model/path.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { HistoryIndex } from "./history-index.ts";
import { Erasure, wholeHistoryOf } from "./erasure.ts";
import { forgetErased, isListed } from "./update-working-copies.ts";
import { countRewrite } from "../mirror/history.ts";
import { Replay } from "../replay.ts";
import { RepositoryReplacement } from "../replace-repository.ts";

/** All paths are relative to the repository's root, and spelled as it stores them. */
export interface PurgeRequest {
  readonly folder: Bytes;
  /** The paths to erase, each with the name that the user gave for it. Several may share one. */
  readonly paths: ReadonlyMap<Path, Bytes>;
  /** The working copy's directory in the repository, if the paths were named in a working copy. */
  readonly home: Path | undefined;
  /** Called before anything changes. It throws to cancel the purge. */
  readonly approve: (plan: PurgePlan) => void;
}

export interface PurgePlan {
  readonly named: readonly Path[];
  /** Copies and earlier names. */
  readonly related: readonly Path[];
  /** Files that stay, though they have had the same content. */
  readonly lookalikes: readonly Path[];
}

function rewrite(replacement: RepositoryReplacement, planned: Erasure, head: number): void {
  const { report } = replacement.context;
  const replay = (fresh: FsRepository, old: FsRepository, { spans }: Erasure): Replay =>
    new Replay(fresh, old, { omitted: (revision) => spans.during(revision) });
  replacement.replace({
    build: (fresh, old) => replay(fresh, old, planned).writeUpTo(head, report),
    catchUp(fresh, old) {
      const erasure = planned.extended(old);
      replay(fresh, old, erasure).finish(report);
      countRewrite(fresh, old, JSON.stringify(erasure.spans.all));
      return erasure.spans.all;
    },
  });
}

/**
 * Returns undefined if the paths were already gone, so that only working copies had to be updated.
 */
export function purge(context: Context, request: PurgeRequest): PurgePlan | undefined {
  const { folder, paths, home } = request;
  return RepositoryReplacement.use(folder, context, (replacement, finishedEarlier) =>
    FsRepository.use(folder, (repository) => {
      const history = new HistoryIndex().readOn(repository);
      const erasure = new Erasure(repository, history, [...paths.keys()].map(wholeHistoryOf));
      const named = [...paths.keys()].filter((path) => erasure.appearances(path).length > 0);
      for (const label of new Set(paths.values())) {
        const places = [...paths.keys()].filter((path) => paths.get(path) === label);
        if (places.some((path) => named.includes(path)) || finishedEarlier) continue;
        if (!places.some((path) => isListed(context, folder, wholeHistoryOf(path))))
          throw new FsvsError(`cannot purge ${label}: no revision of the repository has it`);
      }
      if (named.length === 0) {
        forgetErased(context, folder, erasure.spans.all);
        return undefined;
      }

      erasure.addEarlierNames();
      erasure.addCopies();
      if (home !== undefined) erasure.addDuplicates(home);
      erasure.addCopies();
      const related = erasure.spans.all.map(({ path }) => path).filter((path) => !paths.has(path));
      const plan = {
        named,
        related: sortPaths(new Set(related)),
        lookalikes: erasure.lookalikes(),
      };
      request.approve(plan);
      rewrite(replacement, erasure, history.head);
      return plan;
    }),
  );
}
