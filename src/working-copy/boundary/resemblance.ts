import { Change, metadataChanges } from "../../model/change.ts";
import { unless } from "../../model/errors.ts";
import { join, nameOf, type Path } from "../../model/path.ts";
import type { Tree } from "../../sys/filesystem/tree.ts";
import type { EntryList } from "../../waa/list/entry-list.ts";

/**
 * Whether a directory on disk is the one that the list describes at `listedAt`, or a faithful copy:
 * most of its entries are there, and some still have their time.
 */
export function resembles(
  tree: Tree,
  path: Path,
  entries: EntryList,
  listedAt: Path = path,
): boolean {
  const children = entries
    .walk(listedAt, 1)
    .slice(1)
    .filter(([, { absent }]) => !absent);
  let [found, unchanged] = [0, 0];
  for (const [listed, { kind, metadata }] of children) {
    const stat = unless(["EACCES", "ENOTCONN", "ESTALE"], () =>
      tree.stat(join(path, nameOf(listed))),
    );
    if (stat?.kind !== kind) continue;
    found++;
    if (!(metadataChanges(metadata, stat, true) & Change.mtime)) unchanged++;
  }
  return unchanged > 0 && 2 * found > children.length;
}
