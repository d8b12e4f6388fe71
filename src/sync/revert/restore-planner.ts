/** Plans to make paths on disk exactly like given entries, whatever they hold now. */
import type { ChangeSet } from "../../model/change-set.ts";
import { Change, metadataChanges, REPLACED } from "../../model/change.ts";
import {
  type Entry,
  type EntryEdits,
  isRegistered,
  lacksContent,
  NO_MD5,
  NO_STAMP,
} from "../../model/entry.ts";
import { dotted, join, type Path } from "../../model/path.ts";
import { Property, storesContent } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { MINE } from "../../restore/side-name.ts";
import type { Observation } from "../../scan/observation.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { type Content, Plan } from "../plan/plan.ts";
import { wouldReplaceSource } from "../plan/safekeeping.ts";

export interface RestoreTarget {
  readonly entry: Entry;
  /** This is called only if the content is needed. */
  readonly content: () => Content;
  /** The entry is the one in the list, and not one from another revision. */
  readonly isBase: boolean;
  /** Write it even if the content is right, since it must become, or stop being, a hard link. */
  readonly relink?: boolean;
}

export class RestorePlanner {
  readonly plan: Plan;
  readonly edits: EntryEdits = new Map();
  private readonly wc: WorkingCopy;
  private readonly skip: (path: Path, cause: string) => void;
  private readonly parentTarget: (path: Path) => RestoreTarget;

  /**
   * `parentTarget` gives a directory that is missing above a restored path. `skip` is told of each
   * file whose content the repository cannot give back; by default that is an incomplete run.
   */
  constructor(
    wc: WorkingCopy,
    parentTarget: (path: Path) => RestoreTarget,
    skip = (path: Path, cause: string): void =>
      wc.context.report({
        type: "skipped",
        message: `${dotted(path)} cannot be restored: ${cause}`,
      }),
  ) {
    this.skip = skip;
    this.wc = wc;
    this.parentTarget = parentTarget;
    this.plan = new Plan(wc, false);
  }

  /**
   * Plans to restore a path, and returns the differences that this corrects. Call it in tree order.
   */
  restore(path: Path, target: RestoreTarget, asParent = false): ChangeSet {
    const { plan, wc } = this;
    const { entry, isBase, relink = false } = target;
    if (isRegistered(entry) || plan.writes.has(path) || this.isOutside(path)) return 0;
    const listed = wc.entries.get(path);
    const found = plan.observe(path, listed);
    if (found?.stat.kind === entry.kind && found.holds(entry) && !relink)
      return this.adjust(path, entry, found);
    if (lacksContent(entry)) {
      const isKnown = entry.md5 !== NO_MD5 || found?.stat.size !== entry.size;
      if (!found?.holds(entry) && isKnown && !listed?.absent)
        this.skip(path, "the repository does not have its content");
      if (found?.stat.kind === entry.kind) return this.adjust(path, entry, found);
      if (!listed?.absent) return 0;
    }
    if (found && wouldReplaceSource(listed, found, entry)) {
      if (!found.holds(entry))
        this.skip(path, `the repository has only the output of its ${Property.commitPipe}`);
      return this.adjust(path, entry, found, false);
    }
    const lock = plan.lockOn(path, entry.kind);
    if (lock !== undefined) {
      plan.warnOfLock(path, lock);
      return 0;
    }
    if (!plan.canCreate(path, entry)) return 0;
    for (const parent of plan.missingParents(path))
      this.restore(parent, this.parentTarget(parent), true);
    if (plan.missingParents(path).length > 0) return 0;

    const keepAs = found && this.sideNameFor(path, found, listed, asParent);
    const content = entry.kind === "file" || entry.kind === "link" ? target.content() : undefined;
    plan.write({
      path,
      entry,
      content,
      attributes: plan.attributesOf(entry),
      expected: found?.expectation,
      keepAs,
      isBase,
    });
    if (isBase) this.edits.set(path, { ...(this.edits.get(path) ?? entry), stamp: NO_STAMP });
    if (!found) return Change.deleted;
    return found.stat.kind === entry.kind
      ? Change.content | metadataChanges(entry.metadata, found.stat)
      : REPLACED;
  }

  /** Plans to remove an entry, and returns whether that is possible. */
  remove(path: Path, found: Observation): boolean {
    if (this.isOutside(path)) return false;
    const lock = this.plan.lockOn(path);
    if (lock === undefined) this.plan.remove(path, found);
    else this.plan.warnOfLock(path, lock);
    return lock === undefined;
  }

  private isOutside(path: Path): boolean {
    return this.wc.boundary.excludes(path);
  }

  /**
   * Plans to change only the attributes. Pass `withTime` as false if the content differs, so that
   * it keeps its own time.
   */
  adjust(path: Path, entry: Entry, found: Observation, withTime = true): ChangeSet {
    const { plan } = this;
    const attributes = plan.attributesOf(entry);
    const changes = plan.adjust(
      path,
      found,
      withTime ? attributes : { ...attributes, mtime: found.stat.mtime },
    );
    if (!plan.adjustments.has(path)) return 0;
    if (!found.stat.immutable) return changes || Change.xattrs;
    plan.adjustments.delete(path);
    const lock = entry.kind === "directory" ? undefined : plan.lockOn(path);
    plan.warnOfLock(path, lock ?? "it is immutable");
    return 0;
  }

  /** Whether the plan removes all that is in a directory. */
  private isEmptied(directory: Path): boolean {
    const removed = new Set(this.plan.removals.map(({ path }) => path));
    const names = this.wc.tree.directory(directory).list();
    return names.every(({ path: name }) => removed.has(join(directory, name)));
  }

  /**
   * Returns a side name for the entry in the way, if it should be kept rather than trashed: one
   * that the user did not name, a directory that is unversioned or not empty, or a file whose
   * content is not stored and may be too large for the trash.
   */
  private sideNameFor(
    path: Path,
    found: Observation,
    listed: Entry | undefined,
    asParent: boolean,
  ): Bytes | undefined {
    const { wc } = this;
    const irreplaceable = listed && found.stat.kind === "file" && !storesContent(listed.properties);
    const isUnknownDirectory =
      found.stat.kind === "directory" && (!listed || listed.origin === "added");
    const staysFilled = found.stat.kind === "directory" && !this.isEmptied(path);
    if (!asParent && !irreplaceable && !isUnknownDirectory && !staysFilled) return undefined;
    const name = this.plan.sideName(path, MINE, (side) => wc.entries.get(side) !== undefined);

    wc.context.report({
      type: "notice",
      message: `${dotted(path)} is in the way, and is kept as ${name}`,
    });
    return name;
  }
}
