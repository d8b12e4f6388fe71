/**
 * Decides the guards of every file in a history before any of it is sent. A file that is private
 * at any time, under any of its names, counts as private in all its versions.
 */
import { cached } from "../../model/lazy.ts";
import { unless } from "../../model/errors.ts";
import type { FileStat } from "../../model/metadata.ts";
import { ancestorsOf, isWithin, type Path } from "../../model/path.ts";
import { NO_PROPERTIES, type Properties, Property } from "../../model/properties.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { isEmptyContent } from "./git/commits.ts";
import { applyNodeChanges, type History, type Node } from "./history.ts";

const OTHERS_MAY_READ = 0o004;
const OTHERS_MAY_ENTER = 0o001;

const isClosed = (node: Node | null | undefined): boolean =>
  node?.kind === "directory" && !(node.mode & OTHERS_MAY_ENTER);

/** Finds the paths that others could not read at some time, and what these held then. */
function privateInHistory({ steps }: History): { paths: Set<Path>; contents: Set<string> } {
  const [paths, contents] = [new Set<Path>(), new Set<string>()];
  const tree = new Map<Path, Node>();
  for (const { changes } of steps) {
    const closing = [...changes.keys()].filter(
      (path) => tree.has(path) && !isClosed(tree.get(path)) && isClosed(changes.get(path)),
    );
    applyNodeChanges(tree, changes);
    const inside = closing.flatMap((top) => [...tree].filter(([path]) => isWithin(path, top)));
    for (const [path, node] of [...changes, ...inside]) {
      if (node?.kind !== "file") continue;
      if (node.mode & OTHERS_MAY_READ && !ancestorsOf(path).some((at) => isClosed(tree.get(at))))
        continue;
      paths.add(path);
      if (!isEmptyContent(node.content)) contents.add(node.content);
    }
  }
  return { paths, contents };
}

/** Maps each path that took part in a rename to all the names that renames connect it with. */
function namesByRenames({ steps }: History): Map<Path, Set<Path>> {
  const names = new Map<Path, Set<Path>>();
  for (const { commit } of steps) {
    for (const [to, from] of commit.renames) {
      const all = names.get(from) ?? new Set([from]);
      for (const name of names.get(to) ?? [to]) names.set(name, all.add(name));
      names.set(from, all);
    }
  }
  return names;
}

export function historyGuards(wc: WorkingCopy, history: History): (path: Path) => Properties {
  const { secrets, tree } = wc;
  const { paths: privatePaths, contents } = privateInHistory(history);
  // A copy of a secret that has been deleted since was hardly meant to be public.
  for (const { changes } of history.steps)
    for (const [path, node] of changes)
      if (node && contents.has(node.content) && !history.tip.has(path)) privatePaths.add(path);
  const renames = namesByRenames(history);

  const fileOnDisk = cached((path: Path): FileStat | undefined => {
    const stat = unless(["EACCES"], () => tree.stat(path));
    return stat?.kind === "file" ? stat : undefined;
  });
  const isPrivate = (path: Path): boolean => {
    const stat = fileOnDisk(path);
    return privatePaths.has(path) || (stat !== undefined && secrets.isPrivate(path, stat));
  };
  const vanished: FileStat = { ...tree.root.stat(), kind: "file", inode: 0n, mode: 0o644 };
  const ask = (path: Path, asPrivate: boolean, inherited: Properties): Properties => {
    const stat = fileOnDisk(path) ?? vanished;
    return secrets.guardsFor(
      path,
      asPrivate ? { ...stat, mode: stat.mode & 0o700 } : stat,
      inherited,
    );
  };
  /** Those that a path has for a reason of its own, and not merely for being private. */
  const particular = cached((path: Path): Properties => {
    const known = secrets.guardsAt(path);
    const guards = known.size > 0 ? known : ask(path, false, NO_PROPERTIES);
    const pipe = guards.get(Property.commitPipe);
    const isGeneral = pipe !== undefined && pipe === secrets.encryption().get(Property.commitPipe);
    return known.size === 0 && isGeneral && !fileOnDisk(path) ? NO_PROPERTIES : guards;
  });

  return cached((path) => {
    const names = [path, ...(renames.get(path) ?? [])];
    const inherited = names.map(particular).find(({ size }) => size > 0) ?? NO_PROPERTIES;
    return ask(path, names.some(isPrivate), inherited);
  });
}
