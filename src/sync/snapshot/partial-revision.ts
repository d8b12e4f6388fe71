/** Recognises a tree from the midst of a `commit --parts`. */
import type { Context } from "../../config/context.ts";
import { ROOT } from "../../model/path.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { Repository } from "../../repo/repository.ts";

/** Returns the revision that last changed the tree, if that is a partial one. */
export function partialRevision(repository: Repository, revision: number): number | undefined {
  const changedIn = repository.stat(ROOT, revision)?.changedIn;
  if (!changedIn) return undefined;
  const isPartial = repository.session.revisionProperties(changedIn).has(RevisionProperty.partial);
  return isPartial ? changedIn : undefined;
}

/** Returns the revision with which a commit began, given any of its revisions. */
export function firstPart(repository: Repository, revision: number): number {
  let first = revision;
  for (let part; (part = partialRevision(repository, first - 1));) first = part;
  return first;
}

export function noteIfPartial({ report }: Context, repository: Repository, revision: number): void {
  const partial = partialRevision(repository, revision);
  if (partial === undefined) return;
  const message = `revision ${partial} is partial: it holds only a part of a larger commit`;
  report({ type: "notice", message });
}
