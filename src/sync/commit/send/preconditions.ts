/**
 * Asks the server everything that a commit needs beforehand, because an open
 * editor blocks the session.
 */
import type { Url } from "../../../config/urls.ts";
import type { Source } from "../../../model/entry.ts";
import { EntryError } from "../../../model/errors.ts";
import { dotted, type Path } from "../../../model/path.ts";
import type { Repository } from "../../../repo/repository.ts";
import type { CopySource } from "../../../svn/commit-editor.ts";
import { commandFor } from "../../../working-copy/command-hint.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import { checkDirectory, deletionRevisions } from "./freshness.ts";
import { nodeProperties, propertiesToSend } from "./node-properties.ts";
import type { CommitItem } from "../planner.ts";

export interface Preconditions {
  /** The revision against which the server is to check each deletion. */
  readonly deletions: ReadonlyMap<Path, number>;
  /** The source of each copy. */
  readonly copies: ReadonlyMap<Path, CopySource>;
}

function copySource(wc: WorkingCopy, target: Repository, path: Path, source: Source): CopySource {
  const from = wc.remotes.repository(source.url);
  if (from.session.rootUrl() === target.session.rootUrl())
    return { url: from.urlOf(source.path), revision: source.revision };
  throw new EntryError(
    path,
    `cannot commit the copy ${dotted(path)}: its source is in another repository`,
    `undo the mark with ${commandFor(wc.location, "uncopy", path)}`,
  );
}

/** Throws if a directory is out of date, or a copy cannot be made. */
export function checkPreconditions(
  wc: WorkingCopy,
  url: Url,
  items: readonly CommitItem[],
  head: number,
): Preconditions {
  const repository = wc.remotes.repository(url.id);
  const state = wc.urlState(url);
  const deletions = deletionRevisions(repository, state, head, items);
  const copies = new Map<Path, CopySource>();
  for (const item of items) {
    const { path, stat } = item.change;
    if (item.copyFrom) copies.set(path, copySource(wc, repository, path, item.copyFrom));
    if (item.action !== "change" || stat?.kind !== "directory") continue;
    const sent = propertiesToSend(wc, item, nodeProperties(wc, item).properties, stat);
    checkDirectory(repository, state, head, item, sent);
  }
  return { deletions, copies };
}
