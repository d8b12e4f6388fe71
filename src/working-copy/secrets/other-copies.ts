/**
 * Finds the other working copies that hold a file of this one, because they are
 * nested in it or enclose it.
 */
import {
  enclosingWorkingCopy,
  isForgotten,
  isWorkingCopy,
  type Location,
  locationOf,
} from "../../config/location.ts";
import { present, unless } from "../../model/errors.ts";
import { cached, lazy } from "../../model/lazy.ts";
import { identityOf } from "../../model/metadata.ts";
import {
  absolute,
  below,
  join,
  nameOf,
  parentOf,
  type Path,
  relativeTo,
  ROOT,
} from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import { folderOf, realPath } from "../../sys/filesystem/files.ts";
import { renamedForgottenFinder } from "../boundary/forgotten.ts";
import { renamedTreeFinder } from "../identity/moved-trees.ts";
import { knownLocations, readableStateAt } from "../known.ts";
import type { TargetTree } from "../target-tree.ts";

export interface Holder<Copy> {
  readonly wc: Copy;
  /** The file's path in that working copy. */
  readonly path: Path;
}

/** Returns a path's device and inode, or undefined if it does not exist or cannot be examined. */
export function identityAtLocation(location: Bytes): string | undefined {
  const codes = ["ENOENT", "ENOTDIR", "EACCES", "ENOTCONN", "ESTALE"];
  const stat = unless(codes, () => {
    const real = realPath(location);
    return Directory.open(folderOf(real)).use((parent) => parent.statOf(nameOf(real) || "."));
  });
  return stat && identityOf(stat);
}

export class OtherCopies<Copy extends { close(): void }> {
  private readonly wc: TargetTree;
  private readonly open: (location: Location) => Copy;
  private readonly opened: Copy[] = [];

  constructor(wc: TargetTree, open: (location: Location) => Copy) {
    this.wc = wc;
    this.open = (location) => {
      const copy = open(location);
      this.opened.push(copy);
      return copy;
    };
  }

  private readonly formerLocationOf = lazy(() => {
    const { context, tree } = this.wc;
    const tracked = renamedTreeFinder(context.areas, tree);
    const forgotten = renamedForgottenFinder(context.areas, tree);
    return (path: Path) => tracked(path) ?? forgotten(path);
  });

  /**
   * The known working copies by the device and inode of their root, which finds them
   * through a bind mount too.
   */
  private readonly byIdentity = lazy(
    () =>
      new Map(
        knownLocations(this.wc.context.areas).map((location) => [
          identityAtLocation(location.root),
          location,
        ]),
      ),
  );

  private locationAt(path: Path): Location | undefined {
    const { areas } = this.wc.context;
    const root = absolute(this.wc.location.root, path);
    const stat = this.wc.tree.stat(path);
    if (!stat) return undefined;
    if (isWorkingCopy(areas, root) || isForgotten(areas, root)) return locationOf(areas, root);
    const location = this.byIdentity().get(identityOf(stat)) ?? this.formerLocationOf()(path);
    return location && { ...location, root };
  }

  private readonly innerAt = cached((top: Path): { top: Path; wc: Copy } | undefined => {
    if (top === ROOT) return undefined;
    const above = this.innerAt(parentOf(top));
    const location = above ? undefined : this.locationAt(top);
    return location ? { top, wc: this.open(location) } : above;
  });

  /**
   * Finds the outermost nested working copy that holds the path, even one that was
   * renamed or mounted there.
   */
  inner(path: Path): Holder<Copy> | undefined {
    const found = this.innerAt(parentOf(path));
    return found && { wc: found.wc, path: below(path, found.top) };
  }

  private readonly enclosing = lazy((): Holder<Copy> | undefined => {
    const { root } = this.wc.location;
    const location =
      root === "/" ? undefined : enclosingWorkingCopy(this.wc.context.areas, folderOf(root));
    // Another user's working copy, or a broken one, must not stop this one.
    if (!location || !readableStateAt(this.wc.context.areas, location)) return undefined;
    return { wc: this.open(location), path: present(relativeTo(root, location.root), "path") };
  });

  /** Finds the nearest working copy that encloses this one. */
  outer(path: Path): Holder<Copy> | undefined {
    const found = this.enclosing();
    return found && { wc: found.wc, path: join(found.path, path) };
  }

  close(): void {
    for (const wc of this.opened) wc.close();
  }
}
