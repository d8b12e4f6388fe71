/** Decides, for each entry that changes in the repository, what happens on disk. */
import type { ValueOf } from "../../config/option-table.ts";
import type { Bytes } from "../../model/bytes.ts";
import { Change, entryChanges, metadataChanges, REPLACED } from "../../model/change.ts";
import {
  currentProperties,
  isRegistered,
  NO_STAMP,
  NO_URL,
  UNKNOWN_SIZE,
  withGuardsOf,
  type Entry,
  type EntryEdits,
} from "../../model/entry.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { metadataOf } from "../../model/metadata.ts";
import { absolute, dotted, isWithin, join, parentOf, ROOT, type Path } from "../../model/path.ts";
import { guardsContent, storesContent } from "../../model/properties.ts";
import { MINE } from "../../restore/side-name.ts";
import { linkTokenOf } from "../../scan/hardlinks.ts";
import type { Observation } from "../../scan/observation.ts";
import { inTheWay } from "../export.ts";
import type { Transition } from "../layers.ts";

import { Plan, type Write } from "../plan.ts";
import type { WorkingCopy } from "../working-copy.ts";
import { carriedAttributes, contestedRights, nextEntry } from "./carry-local.ts";
import { keepBoth, merge, type Conflict } from "./conflicts.ts";
import type { Incoming } from "./incoming.ts";
import { keepGuards } from "./left-behind.ts";

/** With "refuse", as in a checkout, anything that is in the way is an error. */
export type ConflictChoice = ValueOf<"conflict"> | "refuse";

export const NEEDS_NEW_CONTENT = REPLACED | Change.content | Change.hardlink;

export class UpdatePlanner {
  readonly plan: Plan;
  readonly edits: EntryEdits = new Map();
  /** The paths at which the local side was kept. */
  readonly skipped = new Set<Path>();
  /** The paths that changed on both sides. */
  readonly contested = new Set<Path>();
  private readonly wc: WorkingCopy;
  private readonly incoming: Incoming;
  private readonly choice: ConflictChoice;
  private readonly dryRun: boolean;
  private readonly targets: ReadonlyMap<Path, Entry | undefined>;
  private readonly leftBehind = new Map<Path, Entry>();
  /** What is marked to be unversioned, or lies below such a directory. */
  private readonly unversioned = new Set<Path>();

  constructor(
    wc: WorkingCopy,
    incoming: Incoming,
    transitions: readonly Transition[],
    choice: ConflictChoice,
    dryRun: boolean,
  ) {
    this.wc = wc;
    this.incoming = incoming;
    this.choice = choice;
    this.dryRun = dryRun;
    this.plan = new Plan(wc, true);
    this.targets = new Map(transitions.map(({ path, to }) => [path, to]));
    for (const { path, from, to } of transitions) {
      if (from?.conflict && entryChanges(from, to) !== 0) {
        throw new FsvsError(
          `cannot update ${dotted(path)}: it is still in conflict`,
          'settle that, and run "fsvs resolved"',
        );
      }
      if (to) this.change(path, from, to);
      else if (from) this.remove(path, from);
    }
    // Where the repository has no metadata for the root, what it has here is its base.
    const { root } = wc.entries;
    if (root.stamp.inode === 0n && !this.edits.has(ROOT))
      this.edits.set(ROOT, { ...root, metadata: metadataOf(wc.tree.root.stat()) });
    for (const path of this.contested) this.learnSize(path);
    keepGuards(wc, this.plan, this.edits, this.leftBehind, (path) => this.freeName(path, MINE));
  }

  /** A size is otherwise learned when the file is written, which after a conflict it may not be. */
  private learnSize(path: Path): void {
    const entry = this.edits.get(path);
    if (entry?.size !== UNKNOWN_SIZE || guardsContent(entry.properties)) return;
    const node = this.wc.remotes
      .repository(entry.url)
      .stat(path, this.incoming.revisionOf(entry.url, path));
    if (node) this.edits.set(path, { ...entry, size: node.size });
  }

  private freeName(path: Path, suffix: Bytes): Bytes {
    return this.plan.sideName(
      path,
      suffix,
      (side) => this.targets.has(side) || this.wc.entries.cursorOf(side) !== undefined,
    );
  }

  /** Notes a conflict, and returns whether to go on with it. */
  private meetConflict(path: Path, cause: string): boolean {
    if (this.choice === "refuse") throw inTheWay(path);
    if (this.choice === "stop") {
      throw new FsvsError(
        `cannot update ${dotted(path)}: ${cause}`,
        "commit or revert it, or choose with -o conflict=local, remote, both or merge",
      );
    }
    this.contested.add(path);
    if (this.choice === "local") this.skipped.add(path);
    return this.choice !== "local";
  }

  private remove(path: Path, from: Entry): void {
    if (path === ROOT) return void this.edits.set(ROOT, { ...from, url: NO_URL });
    this.edits.set(path, null);
    if (from.unversioned || this.unversioned.has(parentOf(path)))
      return void this.unversioned.add(path);
    const found = this.plan.observe(path, from);
    if (!found || from.absent) return;
    // The repository could not give it back.
    const stays = from.kind === "file" && !storesContent(from.properties);
    let left: Path | undefined = path;
    if (!stays && found.holds(from)) {
      this.plan.remove(path, found);
      left = undefined;
    } else if (
      !stays &&
      this.meetConflict(path, "it was changed here and deleted in the repository")
    ) {
      const keepAs =
        this.choice === "remote" && found.stat.kind !== "directory"
          ? undefined
          : this.freeName(path, MINE);
      this.plan.remove(path, found, keepAs);
      left = keepAs === undefined ? undefined : join(parentOf(path), keepAs);
    }
    if (left !== undefined) this.leftBehind.set(left, from);
  }

  private writeFor(path: Path, entry: Entry, found: Observation | undefined): Write {
    const text = this.incoming.specialText(entry.url, path);
    const source = { url: entry.url, path, revision: this.incoming.revisionOf(entry.url, path) };
    const content = text === undefined ? { source } : { text };
    return {
      path,
      entry,
      content,
      attributes: this.plan.attributesOf(entry),
      expected: found?.expectation,
      isBase: true,
    };
  }

  /** Brings back the directories above a path that were removed here. Returns false if the local side wins. */
  private restoreParents(path: Path): boolean {
    const missing = this.plan.missingParents(path);
    if (missing.length > 0 && !this.meetConflict(path, "its directory was removed here"))
      return false;
    for (const parent of missing) {
      const entry = present(this.edits.get(parent) ?? this.wc.entries.get(parent), "directory");
      const found = this.plan.observe(parent);
      const keepAs = found && this.choice !== "remote" ? this.freeName(parent, MINE) : undefined;
      this.edits.set(parent, { ...entry, stamp: NO_STAMP });
      this.plan.write({ ...this.writeFor(parent, entry, found), keepAs });
    }
    return true;
  }

  private change(path: Path, from: Entry | undefined, to: Entry): void {
    const entry = nextEntry(this.wc.entries.get(path), from, to);
    const changes = entryChanges(from, to);
    this.edits.set(path, entry);
    if (isRegistered(to) || this.wc.isOwn(path))
      return void this.edits.set(path, { ...entry, absent: true });
    if ((changes & ~Change.properties) === 0) return;

    const found = this.plan.observe(path, from);
    const hasContent = to.kind !== "file" || storesContent(to.properties);
    if (found?.stat.kind === to.kind && (!hasContent || !(changes & NEEDS_NEW_CONTENT)))
      return this.adjust(path, from, entry, found);
    if (!(changes & NEEDS_NEW_CONTENT)) return;
    if (!hasContent && !this.plan.canCreate(path, to))
      return void this.edits.set(path, { ...entry, absent: true });
    if (found) return this.replace(path, from, entry, found);

    const wasDeleted = from !== undefined && !from.absent;
    if (wasDeleted && !this.meetConflict(path, "it was deleted here and changed in the repository"))
      return;
    if (this.restoreParents(path)) this.plan.write(this.writeFor(path, entry, undefined));
  }

  private attributes(
    path: Path,
    from: Entry | undefined,
    entry: Entry,
    found: Observation,
  ): Write["attributes"] {
    if (from?.kind !== entry.kind || found.stat.kind !== entry.kind)
      return this.plan.attributesOf(entry);
    if (contestedRights(from, entry, found))
      this.meetConflict(path, "its mode or owner was changed on both sides");
    return carriedAttributes(this.plan, from, entry, found, this.choice === "remote");
  }

  /** The content on disk stays; only attributes change. */
  private adjust(path: Path, from: Entry | undefined, entry: Entry, found: Observation): void {
    if (!from && this.choice === "local" && path !== ROOT) return;
    const { mtime, ...rest } = this.attributes(path, from, entry, found);
    const timeChanged = !from || metadataChanges(from.metadata, entry.metadata) & Change.mtime;
    // The time of a file that was edited here is that of the edit.
    const takesTime = timeChanged && (entry.kind !== "file" || found.holds(entry));
    this.plan.adjust(path, found, takesTime && mtime !== undefined ? { ...rest, mtime } : rest);
  }

  /** We wrote these files ourselves a moment ago; a restored system brings its own. */
  private isOwnConfiguration(path: Path): boolean {
    return (
      this.choice === "refuse" &&
      isWithin(absolute(this.wc.location.root, path), this.wc.location.conf)
    );
  }

  private replace(path: Path, from: Entry | undefined, entry: Entry, found: Observation): void {
    const changes = entryChanges(from, entry);
    const relinks =
      entry.kind !== "directory" &&
      (from ? changes & Change.hardlink : linkTokenOf(entry) !== undefined);
    const isNew = found.holds(entry);
    const onlyRelinks = !(changes & (REPLACED | Change.content));
    if (isNew ? !relinks : onlyRelinks) return this.adjust(path, from, entry, found);

    const write = {
      ...this.writeFor(path, entry, found),
      attributes: this.attributes(path, from, entry, found),
    };
    const replaceable =
      from && found.holds(from) && (from.kind !== "file" || storesContent(from.properties));
    if (isNew || replaceable || this.isOwnConfiguration(path)) return this.plan.write(write);
    const cause = from
      ? "it was changed both here and in the repository"
      : "an entry that is not versioned is in the way";
    // What was written here was written with the old entry's pipe in mind.
    const guarded =
      from && entry.kind === "file" && this.choice !== "remote"
        ? withGuardsOf(entry, currentProperties(from))
        : entry;
    this.edits.set(path, guarded);
    if (!this.meetConflict(path, cause)) return;
    if (this.choice === "remote")
      return this.plan.write({ ...write, attributes: this.plan.attributesOf(entry) });
    if (entry.kind === "directory") {
      const keepAs = this.freeName(path, MINE);
      const listed = this.wc.entries.get(path);
      if (listed) this.leftBehind.set(join(parentOf(path), keepAs), listed);
      return this.plan.write({ ...write, keepAs });
    }
    if (this.dryRun) return;

    const conflict: Conflict = {
      write,
      from,
      found,
      freeName: (suffix) => this.freeName(path, suffix),
    };
    const sideFiles =
      this.choice === "both" ? keepBoth(this.plan, conflict) : merge(this.wc, this.plan, conflict);
    this.edits.set(path, { ...guarded, conflict: sideFiles });
  }
}
