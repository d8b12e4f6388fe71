/** Compares the disk with a URL that is not the working copy's, such as another host's. */
import type { Bytes } from "../../model/text/bytes.ts";
import { Change } from "../../model/change.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, inTreeOrder, ROOT, withinAny, type Scope } from "../../model/path.ts";
import { NO_PROPERTIES } from "../../model/properties.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import { readSnapshot, reportHidden } from "../../sync/snapshot/snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { ScanOption } from "../../sys/filesystem/threads/scanner.ts";
import { compareEntriesWithDisk, type Difference } from "./comparison.ts";

export interface OtherTree {
  readonly targetTree: TargetTree;
  readonly url: number;
  readonly revision: number;
}

/** The new entries on disk. They are compared too, although they are not committed. */
function unsavedEntries(wc: WorkingCopy, scopes: readonly Scope[]): Difference[] {
  const present = scopes.filter(({ path }) => wc.tree.stat(path));
  return wc
    .scan({ scopes: present, options: ScanOption.listAll })
    .changes.flatMap(({ path, entry, stat }) => {
      if (entry || !stat?.kind) return [];
      const { kind, size } = stat;
      const properties = NO_PROPERTIES;
      const after = { kind, size, metadata: stat, xattrs: "", properties, revision: undefined };
      return [{ path, before: undefined, after, changes: Change.new }];
    });
}

/**
 * Times differ between any two hosts, so they count only if `withTimes` is set. `folder` takes
 * temporary files, and must be private.
 */
export function compareWithOtherTree(
  wc: WorkingCopy,
  { targetTree, url, revision }: OtherTree,
  scopes: readonly Scope[],
  withTimes: boolean,
  folder: Bytes,
): Difference[] {
  const repository = targetTree.remotes.repository(url);
  repository.require(ROOT, revision);
  const paths = scopes.map(({ path }) => path);
  const pathsInRepository = paths.filter((path) => repository.stat(path, revision));
  for (const path of paths) {
    if (pathsInRepository.includes(path) || wc.entries.get(path) || wc.tree.stat(path)) continue;
    throw new FsvsError(`${dotted(path)} exists neither here nor in ${repository.url}`);
  }
  const { entries, absent } = readSnapshot(targetTree, url, revision, pathsInRepository);
  reportHidden(targetTree, absent);
  const isHidden = withinAny(absent);
  const differences = [
    ...compareEntriesWithDisk(wc, entries, scopes, folder, absent),
    ...unsavedEntries(wc, scopes).filter(({ path }) => !entries.has(path) && !isHidden(path)),
  ];
  return inTreeOrder(differences, ({ path }) => path)
    .filter(({ changes }) => withTimes || changes !== Change.mtime)
    .map((found) => (found.before ? found : { ...found, changes: found.changes | Change.added }));
}
