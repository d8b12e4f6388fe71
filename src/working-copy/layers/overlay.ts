/** The one rule by which the trees of several URLs are laid over each other. */
import type { Entry } from "../../model/entry.ts";
import { parentOf, type Path, ROOT } from "../../model/path.ts";

export interface Stack {
  readonly path: Path;
  /** The visible entry. A path has none if its parent is not a visible directory. */
  readonly top: Entry | undefined;
  readonly hidden: readonly Entry[];
}

/**
 * Picks the visible entry of each path. `paths` must be in tree order, and `candidatesAt` must
 * return the highest layer first.
 */
export function overlay(
  paths: readonly Path[],
  candidatesAt: (path: Path) => readonly Entry[],
): Stack[] {
  const closed = new Set<Path>();
  return paths.map((path) => {
    const candidates = candidatesAt(path);
    const top = closed.has(parentOf(path)) ? undefined : candidates[0];
    if (top?.kind !== "directory" && path !== ROOT) closed.add(path);
    return { path, top, hidden: top ? candidates.slice(1) : candidates };
  });
}
