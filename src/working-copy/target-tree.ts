import type { Context } from "../config/context.ts";
import { type Location, locationOf } from "../config/location.ts";
import { applyUrlSpec, type UrlSpec } from "../config/urls.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { Tree } from "../sys/filesystem/tree.ts";
import { Boundary, ownFiles } from "./boundary/boundary.ts";
import { Remotes } from "./remotes.ts";

/** A directory that entries are restored into: a working copy, or the target of an export. */
export interface TargetTree {
  readonly context: Context;
  readonly location: Location;
  readonly tree: Tree;
  readonly remotes: Remotes;
  readonly boundary: Boundary;
}

/** Runs `work` for a directory and one URL, which gets the number 1. */
export function withTargetTree<T>(
  context: Context,
  root: Bytes,
  spec: UrlSpec,
  work: (targetTree: TargetTree, url: number) => T,
): T {
  const urls = applyUrlSpec([], spec, new Map());
  const location = locationOf(context.areas, root);
  const tree = Tree.open(root);
  // Without entries there is no history that the repository would have to match.
  const remotes = new Remotes(
    context,
    location,
    () => urls,
    (_, open) => open(),
  );
  try {
    return work(
      { context, location, tree, remotes, boundary: new Boundary(() => ownFiles(context, root)) },
      1,
    );
  } finally {
    remotes.close();
    tree.close();
  }
}
