/** The one rule by which the trees of several URLs are laid over each other. */
import type { Entry } from "../../model/entry.ts";
import { parentOf, type Path, ROOT } from "../../model/path.ts";

export interface Stack {
  readonly path: Path;
  /** The entry that shows. There is none below a path at which no directory shows. */
  readonly top: Entry | undefined;
  readonly hidden: readonly Entry[];
}

/** `paths` are in tree order. `candidatesAt` gives a path's entries, the highest layer first. */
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
