import { hasLocalRepository } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { readMirrors } from "../../config/mirrors.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsRepository } from "../../svn/local/fs-repository.ts";
import { readState } from "../../waa/mirror-state.ts";
import { withoutLinks } from "../../working-copy/boundary/boundary.ts";
import { replacementHint, rewriteCountOf, rewritesOf } from "./history.ts";
import { keptHistories } from "./restore.ts";
import { noteRewrites } from "./state.ts";
import { mirroredRepository } from "./worker.ts";

/** After a purge or a prune of `repository`, names the copies that still have what it dropped. */
export function reportOldCopies(context: Context, repository: Bytes): void {
  const { areas, options, report } = context;
  const [uuid, rewrites, count] = FsRepository.use(
    repository,
    (local) => [local.uuid(), rewritesOf(local), rewriteCountOf(local)] as const,
  );
  if (count === 0) return;
  const say = (message: Bytes): void => report({ type: "notice", message });
  for (const kept of keptHistories(repository))
    say(`${kept} still holds a history from before a restore; remove that folder to be rid of it`);
  if (!hasLocalRepository(options) || withoutLinks(mirroredRepository(context)) !== repository)
    return;
  for (const mirror of readMirrors(areas)) {
    if (readState(areas, mirror).copied?.rewrites === rewrites) continue;
    say(
      `the mirror ${mirror} still holds the old history, and gets nothing new until it is replaced` +
        `\nhint: ${replacementHint(mirror)}`,
    );
  }
  noteRewrites(areas, uuid, count);
}
