import type { Context } from "../../config/context.ts";
import { ROOT } from "../../model/path.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { Repository } from "../../repo/repository.ts";

/** Says so if a tree is about to be restored from the midst of a `commit --parts`. */
export function noteIfPartial({ report }: Context, repository: Repository, revision: number): void {
  const changedIn = repository.stat(ROOT, revision)?.changedIn;
  if (!changedIn) return;
  if (!repository.session.revisionProperties(changedIn).has(RevisionProperty.partial)) return;
  const message = `revision ${changedIn} is partial: it holds only a part of a larger commit`;
  report({ type: "notice", message });
}
