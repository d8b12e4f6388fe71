/** Plans what happens on disk to the entries that have left the repository. */
import type { Bytes } from "../../model/text/bytes.ts";
import { type Entry, lacksContent } from "../../model/entry.ts";
import { dotted, join, parentOf, type Path } from "../../model/path.ts";
import { Observation } from "../../scan/observation.ts";
import type { Plan } from "../plan/plan.ts";
import { isPipeSource } from "../plan/safekeeping.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { ConflictPolicy } from "./conflict-policy.ts";

export class Removals {
  /** The messages to show once the plan has been carried out. */
  readonly notices: Bytes[] = [];
  private readonly wc: WorkingCopy;
  private readonly plan: Plan;
  private readonly policy: ConflictPolicy;
  private readonly asideName: (path: Path) => Bytes;
  /** The paths that are marked to be unversioned, or lie below such a directory. */
  private readonly unversioned = new Set<Path>();
  /** The directories that stay in place of the repository's new entry, and all below them. */
  private readonly kept = new Set<Path>();

  /** `asideName` reserves a side name under which the entry at a path can be kept. */
  constructor(
    wc: WorkingCopy,
    plan: Plan,
    policy: ConflictPolicy,
    asideName: (path: Path) => Bytes,
  ) {
    this.wc = wc;
    this.plan = plan;
    this.policy = policy;
    this.asideName = asideName;
  }

  /** Handles an entry that was deleted in the repository. Call it in tree order. */
  remove(path: Path, from: Entry): void {
    if (this.wc.boundary.excludes(path)) return;
    if (from.unversioned || this.unversioned.has(parentOf(path))) {
      this.unversioned.add(path);
      return;
    }
    if (this.kept.has(parentOf(path))) this.kept.add(path);
    const found = this.plan.observe(path, from);
    if (!found || from.absent) return;
    if (isPipeSource(from, found))
      this.notices.push(`${dotted(path)} stays: the repository does not have its content`);
    else if (!this.kept.has(path) && !lacksContent(from)) this.discard(path, from, found);
  }

  /**
   * Handles a directory that became another kind of entry in the repository, and returns whether it
   * stays in place. Call it before `remove` for its entries.
   */
  keepsDirectory(path: Path, from: Entry): boolean {
    if (from.unversioned) this.unversioned.add(path);
    // The other choices move the directory aside.
    const { choice } = this.policy;
    if ((choice !== "local" && choice !== "stop") || !this.holdsLocalData(path)) return false;
    this.kept.add(path);
    return this.policy.keepsLocal(
      path,
      "it holds changed or unversioned entries, and is no directory in the repository any more",
    );
  }

  /**
   * Clears a path for a file that cannot be restored. If the old entry stayed, the next commit
   * would put it back in that file's place.
   */
  vacate(path: Path, from: Entry, found: Observation): void {
    if (from.kind !== "directory") this.discard(path, from, found);
    else if (!this.holdsLocalData(path)) this.plan.remove(path, found);
    else {
      const keepAs = this.asideName(path);
      this.plan.remove(path, found, keepAs);
      this.notices.push(
        `${dotted(path)} held entries that are not versioned, and is kept as ${keepAs}`,
      );
    }
  }

  private mayDelete(entry: Entry, found: Observation): boolean {
    if (isPipeSource(entry, found)) return false;
    return (
      found.holds(entry) || (this.policy.choice === "remote" && found.stat.kind !== "directory")
    );
  }

  private discard(path: Path, from: Entry, found: Observation): void {
    const cause = "it was changed here and deleted in the repository";
    if (!found.holds(from) && this.policy.keepsLocal(path, cause)) return;
    this.plan.remove(path, found, this.mayDelete(from, found) ? undefined : this.asideName(path));
  }

  /** Whether anything would be left in a directory once `remove` has dealt with its entries. */
  private holdsLocalData(directory: Path): boolean {
    const { entries, tree } = this.wc;
    return tree
      .directory(directory)
      .list()
      .some(({ path: name }) => {
        const path = join(directory, name);
        const entry = entries.get(path);
        if (!entry || this.unversioned.has(directory) || !this.isRemovable(entry)) return true;
        const found = Observation.of(tree, path, entry);
        if (!found) return false;
        return (
          !this.mayDelete(entry, found) ||
          (found.stat.kind === "directory" && this.holdsLocalData(path))
        );
      });
  }

  private isRemovable(entry: Entry): boolean {
    const isInRepository = entry.origin === "repository" && this.wc.url(entry.url) !== undefined;
    return isInRepository && !entry.unversioned && !entry.absent && !lacksContent(entry);
  }
}
