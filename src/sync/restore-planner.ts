/** Plans to make paths on disk exactly like given entries, whatever they hold now. */
import type { Bytes } from "../model/bytes.ts";
import { Change, metadataChanges, REPLACED } from "../model/change.ts";
import {
  currentProperties,
  isRegistered,
  lacksContent,
  NO_STAMP,
  type Entry,
  type EntryEdits,
} from "../model/entry.ts";
import { dotted, join, parentOf, type Path } from "../model/path.ts";
import { guardsContent, storesContent, userProperties } from "../model/properties.ts";
import { MINE } from "../restore/side-name.ts";
import type { Observation } from "../scan/observation.ts";
import { markAdded } from "./entry-edits.ts";
import { Plan, type Content } from "./plan/plan.ts";
import type { WorkingCopy } from "./working-copy.ts";

export interface RestoreTarget {
  readonly entry: Entry;
  /** Asked only if the content is needed. */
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
  private readonly parentTarget: (path: Path) => RestoreTarget;

  /** `parentTarget` gives a directory that is missing above a restored path. */
  constructor(wc: WorkingCopy, parentTarget: (path: Path) => RestoreTarget) {
    this.wc = wc;
    this.parentTarget = parentTarget;
    this.plan = new Plan(wc, false);
  }

  /** Call in tree order. Returns the bits of `Change` for the differences that are put right. */
  restore(path: Path, target: RestoreTarget, asParent = false): number {
    const { plan, wc } = this;
    const { entry, isBase, relink = false } = target;
    if (isRegistered(entry) || plan.writes.has(path)) return 0;
    const listed = wc.entries.get(path);
    const found = plan.observe(path, listed);
    if (found?.stat.kind === entry.kind && (lacksContent(entry) || (found.holds(entry) && !relink)))
      return this.adjust(path, entry, found);
    const lock = plan.lockOn(path);
    if (lock !== undefined) {
      plan.warnOfLock(path, lock);
      return 0;
    }
    if (!plan.canCreate(path, entry)) return 0;
    for (const parent of plan.missingParents(path))
      this.restore(parent, this.parentTarget(parent), true);
    if (plan.missingParents(path).length > 0) return 0;

    const keepAs = found && this.keepName(path, found, listed, asParent);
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

  /** The content on disk stays; only attributes change. */
  private adjust(path: Path, entry: Entry, found: Observation): number {
    const { plan } = this;
    const changes = plan.adjust(path, found, plan.attributesOf(entry));
    if (!plan.adjustments.has(path)) return 0;
    if (!found.stat.immutable) return changes || Change.xattrs;
    plan.adjustments.delete(path);
    const lock = entry.kind === "directory" ? undefined : plan.lockOn(path);
    plan.warnOfLock(path, lock ?? "it is immutable");
    return 0;
  }

  /** Only local changes that the user has named are discarded. Anything else is kept aside. */
  private keepName(
    path: Path,
    found: Observation,
    listed: Entry | undefined,
    asParent: boolean,
  ): Bytes | undefined {
    const { wc } = this;
    const irreplaceable = listed && found.stat.kind === "file" && !storesContent(listed.properties);
    if (listed && listed.origin !== "added" && !asParent && !irreplaceable) return undefined;
    const name = this.plan.sideName(path, MINE, (side) => wc.entries.get(side) !== undefined);
    const properties = listed && userProperties(currentProperties(listed));
    if (properties && guardsContent(properties))
      markAdded(wc, this.edits, join(parentOf(path), name), { properties, kind: listed.kind });
    wc.context.report({
      type: "notice",
      message: `${dotted(path)} is in the way, and is kept as ${name}`,
    });
    return name;
  }
}
