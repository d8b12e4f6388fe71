/** Finds the values of fsvs:hardlink that must change. All names of a file share one value. */
import type { Bytes } from "../model/text/bytes.ts";
import type { LocalChange } from "../model/change.ts";
import type { Entry } from "../model/entry.ts";
import { identityOf, type FileStat } from "../model/metadata.ts";
import type { Path } from "../model/path.ts";
import { Property } from "../model/properties.ts";
import { randomHex } from "../sys/process/process.ts";
import type { Tree } from "../sys/filesystem/tree.ts";
import type { EntryList } from "../waa/list/entry-list.ts";
import { Flag } from "../waa/list/record.ts";

interface Name {
  readonly path: Path;
  readonly entry: Entry | undefined;
  readonly stat: FileStat;
}

export const linkTokenOf = (entry: Entry | undefined): Bytes | undefined =>
  entry?.properties.get(Property.hardlink);

export const mayBeLinked = ({ entry, stat }: LocalChange): boolean =>
  stat !== undefined &&
  stat.kind !== "directory" &&
  (stat.links > 1 || linkTokenOf(entry) !== undefined);

function onDisk(tree: Tree, entries: readonly [Path, Entry][]): Name[] {
  return entries.flatMap(([path, entry]) => {
    const stat = tree.stat(path);
    return stat && stat.kind !== "directory" && !entry.unversioned ? [{ path, entry, stat }] : [];
  });
}

/** Finds the other versioned names that are now hard links to one of the changed files. */
export function otherNames(
  tree: Tree,
  entries: EntryList,
  changes: readonly LocalChange[],
): Name[] {
  const stats = changes.flatMap(({ stat }) =>
    stat && stat.kind !== "directory" && stat.links > 1 ? [stat] : [],
  );
  if (stats.length === 0) return [];
  const identities = new Set(stats.map(identityOf));
  const known = new Set(changes.map(({ path }) => path));
  const candidates = entries.withInode(new Set(stats.map(({ inode }) => inode)));
  return onDisk(
    tree,
    candidates.filter(([path]) => !known.has(path)),
  ).filter(({ stat }) => identities.has(identityOf(stat)));
}

function groupByFile(tree: Tree, entries: EntryList, changes: readonly LocalChange[]): Name[][] {
  const tokens = new Set(changes.flatMap(({ entry }) => linkTokenOf(entry) ?? []));
  const sharing = tokens.size === 0 ? [] : entries.withFlag(Flag.hardlink);
  const names = new Map(
    [
      ...onDisk(
        tree,
        sharing.filter(([, entry]) => tokens.has(linkTokenOf(entry) ?? "")),
      ),
      ...otherNames(tree, entries, changes),
      ...changes.flatMap(({ path, entry, stat }) => (stat ? [{ path, entry, stat }] : [])),
    ].map((name) => [name.path, name]),
  );
  const files = new Map<string, Name[]>();
  for (const name of names.values()) {
    const group = files.get(identityOf(name.stat));
    if (group) group.push(name);
    else files.set(identityOf(name.stat), [name]);
  }
  return [...files.values()];
}

/**
 * Returns the value that each affected name should have, or undefined for none. A name that still
 * has its recorded inode keeps its value even if it has no other links, so that links which could
 * not be restored here stay in the repository.
 */
export function assignLinkTokens(
  tree: Tree,
  entries: EntryList,
  changes: readonly LocalChange[],
): Map<Path, Bytes | undefined> {
  const files = groupByFile(tree, entries, changes.filter(mayBeLinked)).map((names) => {
    const unmoved = names.filter(({ entry, stat }) => entry?.stamp.inode === stat.inode);
    return { names, kept: unmoved.flatMap(({ entry }) => linkTokenOf(entry) ?? [])[0] };
  });
  const claimed = new Set(files.map(({ kept }) => kept));
  const assigned = new Map<Path, Bytes | undefined>();
  for (const { names, kept } of files) {
    const inherited = names
      .flatMap(({ entry }) => linkTokenOf(entry) ?? [])
      .find((token) => !claimed.has(token));
    const token = kept ?? inherited ?? (names.length > 1 ? randomHex(8) : undefined);
    claimed.add(token);
    for (const { path } of names) assigned.set(path, token);
  }
  return assigned;
}
