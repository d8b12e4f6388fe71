/** Erases paths from every revision of a local repository. */
import type { Context } from "../../config/context.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { sortPaths, type Path } from "../../model/path.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { HistoryIndex } from "./history-index.ts";
import { Erasure, wholeHistoryOf } from "./erasure.ts";
import { forgetErased, isListed } from "./update-working-copies.ts";
import { Replay } from "../replay.ts";
import { RepositoryReplacement } from "../replace-repository.ts";

/** All paths are from the root of the repository, and spelled as that stores them. */
export interface PurgeRequest {
  readonly folder: Bytes;
  /** Each with what the user called it. */
  readonly paths: ReadonlyMap<Path, Bytes>;
  /** The tree of the working copy in which the paths were named, if they were. */
  readonly home: Path | undefined;
  /** Throws to leave everything as it is. */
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
      return erasure.spans.all;
    },
  });
}

/** Undefined if the paths were gone already, and only working copies were put right. */
export function purge(context: Context, request: PurgeRequest): PurgePlan | undefined {
  const { folder, paths, home } = request;
  return RepositoryReplacement.use(folder, context, (replacement, finishedEarlier) =>
    FsRepository.use(folder, (repository) => {
      const history = new HistoryIndex().readOn(repository);
      const erasure = new Erasure(repository, history, [...paths.keys()].map(wholeHistoryOf));
      const named = [...paths.keys()].filter((path) => erasure.appearances(path).length > 0);
      for (const [path, label] of paths) {
        if (named.includes(path) || finishedEarlier) continue;
        if (!isListed(context, folder, wholeHistoryOf(path)))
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
