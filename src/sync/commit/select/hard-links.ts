// Extends a selection so that all names of a hard-linked file are committed together.
import { Change, type LocalChange } from "../../../model/change.ts";
import { identityOf } from "../../../model/metadata.ts";
import type { Path } from "../../../model/path.ts";
import { assignLinkTokens, linkTokenOf, mayBeLinked, otherNames } from "../../../scan/hardlinks.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import { scanPaths } from "./unreadable.ts";

/** Returns the versioned hard links of the files in `linked` that are not selected themselves. */
function unselectedNames(
  wc: WorkingCopy,
  linked: readonly LocalChange[],
  selected: ReadonlySet<Path>,
  all: readonly LocalChange[],
): readonly LocalChange[] {
  const identities = new Set(linked.flatMap(({ stat }) => (stat ? identityOf(stat) : [])));
  const filteredOut = all.filter(
    ({ path, entry, stat }) =>
      entry && stat && !selected.has(path) && identities.has(identityOf(stat)),
  );
  const names = [...filteredOut, ...otherNames(wc.tree, wc.entries, [...linked, ...filteredOut])];
  const paths = names
    .map(({ path }) => path)
    .filter((path) => !selected.has(path) && !wc.boundary.excludes(path));
  return scanPaths(wc, paths);
}

/**
 * Adds the other names of hard-linked files. They must be committed together, or the repository
 * would have separate files.
 */
export function withHardLinks(
  wc: WorkingCopy,
  changes: readonly LocalChange[],
  all: readonly LocalChange[],
): readonly LocalChange[] {
  const candidates = changes.filter(
    (change) => mayBeLinked(change) && !(change.changes & Change.unversioned),
  );
  if (candidates.length === 0) return changes;
  const otherLinks = unselectedNames(wc, candidates, new Set(changes.map(({ path }) => path)), all);
  const tokens = assignLinkTokens(wc.tree, wc.entries, [...candidates, ...otherLinks]);

  return [...changes, ...otherLinks].map((change) => {
    if (!tokens.has(change.path)) return change;
    const hardlink = tokens.get(change.path);
    // A replaced entry starts without the properties that fsvs maintains.
    const old = change.changes & Change.deleted ? undefined : linkTokenOf(change.entry);
    const bit = hardlink === old ? 0 : Change.hardlink;

    return {
      ...change,

      hardlink,
      changes: (change.changes & ~Change.hardlink) | bit,
    };
  });
}
