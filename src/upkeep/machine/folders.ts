/** Adds to a restored tree what no working copy holds, in a way that its status does not show. */
import { FsvsError } from "../../model/errors.ts";
import { absolute, nameOf, parentOf, type Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { discardStaged, noteDirectories } from "../../restore/parent-directories.ts";
import { Tree } from "../../sys/filesystem/tree.ts";

function inTree<T>(top: Bytes, work: (tree: Tree) => T): T {
  const tree = Tree.open(top);
  try {
    return work(tree);
  } finally {
    tree.close();
  }
}

/** Follows no link, since one in a mounted system may point into the running one. */
export const hasFolder = (top: Bytes, path: Path): boolean =>
  inTree(top, (tree) => tree.find(path) !== undefined);

/** Runs `work`, and gives the directory at `path` its time back. */
export function keepingTime(top: Bytes, path: Path, work: () => void): void {
  inTree(top, (tree) => {
    const noted = noteDirectories(tree, [path]);
    try {
      work();
    } finally {
      discardStaged(tree, noted);
    }
  });
}

/** Creates a private directory unless it exists. Those above it are not made up. */
export function provideFolder(top: Bytes, path: Path): void {
  if (hasFolder(top, path)) return;
  const parent = parentOf(path);
  if (!hasFolder(top, parent))
    throw new FsvsError(
      `the backup has no directory ${absolute(top, parent)}`,
      "if you want it restored, create or mount that, and repeat the command",
    );
  keepingTime(top, parent, () =>
    inTree(top, (tree) => tree.directory(parent).createDirectory(nameOf(path))),
  );
}
