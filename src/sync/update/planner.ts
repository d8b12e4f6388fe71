/** Decides, for each entry that changes in the repository, what happens on disk. */
import type { Bytes } from "../../model/text/bytes.ts";
import { Change, entryChanges, metadataChanges, REPLACED } from "../../model/change.ts";
import {
  type Entry,
  type EntryEdits,
  isNeverSeen,
  isRegistered,
  lacksContent,
  NO_STAMP,
  NO_URL,
  UNKNOWN_SIZE,
} from "../../model/entry.ts";
import { present } from "../../model/errors.ts";
import { metadataOf } from "../../model/metadata.ts";
import { absolute, isWithin, type Path, ROOT } from "../../model/path.ts";
import { guardsContent, Property } from "../../model/properties.ts";
import type { Attributes } from "../../model/step.ts";
import { MINE } from "../../restore/side-name.ts";
import { linkTokenOf } from "../../scan/hardlinks.ts";
import type { Observation } from "../../scan/observation.ts";
import type { Transition } from "../../working-copy/layers/layers.ts";
import { resetDirectoryTimes } from "../plan/bookkeeping.ts";
import { Plan, type Write } from "../plan/plan.ts";
import { wouldReplaceSource } from "../plan/safekeeping.ts";
import { stillInConflict } from "../marks/resolve.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { carriedAttributes, contestedRights, nextEntry } from "./carry-local.ts";
import { type ConflictChoice, ConflictPolicy } from "./conflict-policy.ts";
import { type Conflict, keepBoth, keepLocalInPlace, merge } from "./conflicts.ts";
import type { Incoming } from "./incoming.ts";
import { Removals } from "./removals.ts";

export const NEEDS_NEW_CONTENT = REPLACED | Change.content | Change.hardlink;

export class UpdatePlanner {
  readonly plan: Plan;
  readonly edits: EntryEdits = new Map();
  readonly policy: ConflictPolicy;
  readonly removals: Removals;
  private readonly wc: WorkingCopy;
  private readonly incoming: Incoming;
  private readonly transitions: readonly Transition[];
  private readonly dryRun: boolean;
  private readonly changing: ReadonlySet<Path>;

  constructor(
    wc: WorkingCopy,
    incoming: Incoming,
    transitions: readonly Transition[],
    choice: ConflictChoice,
    dryRun: boolean,
  ) {
    const asideName = (path: Path): Bytes => this.freeName(path, MINE);
    this.wc = wc;
    this.incoming = incoming;
    this.dryRun = dryRun;
    this.plan = new Plan(wc, true);
    this.policy = new ConflictPolicy(choice);
    this.removals = new Removals(wc, this.plan, this.policy, asideName);
    this.changing = new Set(transitions.map(({ path }) => path));
    this.transitions = transitions;
  }

  /** Looks at the disk, and may run the merge program. It writes nothing into the tree. */
  decide(): this {
    const { wc } = this;
    for (const { path, from, to } of this.transitions) {
      if (from?.conflict && entryChanges(from, to) !== 0) throw stillInConflict(wc, "update", path);
      if (to) this.change(path, from, to);
      else if (from) this.remove(path, from);
    }
    // If the repository has no metadata for the root, take the metadata on disk as its base.
    const { root } = wc.entries;
    if (isNeverSeen(root) && !this.edits.has(ROOT))
      this.edits.set(ROOT, { ...root, metadata: metadataOf(wc.tree.root.stat()) });
    for (const path of this.policy.contested) this.learnSize(path);
    resetDirectoryTimes(wc, this.plan, this.edits);
    return this;
  }

  /**
   * Fetches a file's size. It is normally learned by writing the file, which a
   * conflict may prevent.
   */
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
      (side) => this.changing.has(side) || this.wc.entries.cursorOf(side) !== undefined,
    );
  }

  private remove(path: Path, from: Entry): void {
    if (path === ROOT) {
      this.edits.set(ROOT, { ...from, url: NO_URL });
      return;
    }
    this.edits.set(path, null);
    this.removals.remove(path, from);
  }

  private change(path: Path, from: Entry | undefined, to: Entry): void {
    const entry = nextEntry(this.wc.entries.get(path), from, to);
    // What lies there on disk is the inner working copy's.
    if (!from && this.wc.boundary.exclusionAt(path)?.reason === "inner") {
      this.edits.set(path, entry);
      return;
    }
    const changes = entryChanges(from, to);
    const mayWaitForKey = this.policy.choice === "refuse" || from?.absent === true;
    const staysOffDisk =
      isRegistered(to) ||
      (changes !== 0 &&
        (this.plan.leavesOut(path, to) ||
          (mayWaitForKey && this.plan.missingKey.leavesOut(path, to))));
    this.edits.set(path, staysOffDisk ? { ...entry, absent: true } : entry);
    if (staysOffDisk || (changes & ~Change.properties) === 0) return;

    const found = this.plan.observe(path, from);
    const needsContent = (changes & NEEDS_NEW_CONTENT) !== 0;
    if (found?.stat.kind === to.kind && (!needsContent || lacksContent(to)))
      return this.adjust(path, from, entry, found);
    if (!needsContent) return;
    const endsDirectory = from?.kind === "directory" && found?.stat.kind === "directory";
    if (endsDirectory && to.kind !== "directory" && this.removals.keepsDirectory(path, from))
      return;

    if (lacksContent(to) && !this.plan.canCreate(path, to)) {
      this.edits.set(path, { ...entry, absent: true });
      if (from && found?.stat.kind === from.kind) this.removals.vacate(path, from, found);
    } else if (found) this.replace(path, from, entry, found);
    else this.create(path, from, entry);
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

  /** Plans to create a missing entry, along with any parent directories that were removed here. */
  private create(path: Path, from: Entry | undefined, entry: Entry): void {
    const { policy } = this;
    // As in FSVS 1.2, a deletion does not stop an update: bringing the file back loses nothing.
    const wasDeleted = from !== undefined && !from.absent && policy.choice !== "stop";
    if (wasDeleted && policy.keepsLocal(path, "it was deleted here and changed in the repository"))
      return;
    const missing = this.plan.missingParents(path);
    if (missing.length > 0 && policy.keepsLocal(path, "its directory was removed here")) return;
    for (const parent of missing) this.restoreDirectory(parent);
    this.plan.write(this.writeFor(path, entry, undefined));
  }

  private restoreDirectory(path: Path): void {
    const entry = present(this.edits.get(path) ?? this.wc.entries.get(path), "directory");
    const found = this.plan.observe(path);
    const keepAs = found && this.policy.choice !== "remote" ? this.freeName(path, MINE) : undefined;
    this.edits.set(path, { ...entry, stamp: NO_STAMP });
    this.plan.write({ ...this.writeFor(path, entry, found), keepAs });
  }

  private attributes(
    path: Path,
    from: Entry | undefined,
    entry: Entry,
    found: Observation,
  ): Attributes {
    if (from?.kind !== entry.kind || found.stat.kind !== entry.kind)
      return this.plan.attributesOf(entry);
    if (contestedRights(from, entry, found))
      this.policy.record(path, "its mode or owner was changed on both sides");
    return carriedAttributes(this.plan, from, entry, found, this.policy.choice === "remote");
  }

  /** Plans to change only the attributes, leaving the content on disk. */
  private adjust(path: Path, from: Entry | undefined, entry: Entry, found: Observation): void {
    if (!from && this.policy.choice === "local" && path !== ROOT) return;
    const { mtime, ...rest } = this.attributes(path, from, entry, found);
    const timeChanged = !from || metadataChanges(from.metadata, entry.metadata) & Change.mtime;
    // A locally edited file keeps the time of that edit.
    const takesTime = timeChanged && (entry.kind !== "file" || found.holds(entry));
    this.plan.adjust(path, found, takesTime && mtime !== undefined ? { ...rest, mtime } : rest);
  }

  /**
   * Whether a checkout has just written this settings file itself. A restored
   * system may overwrite it.
   */
  private isOwnConfiguration(path: Path): boolean {
    return (
      this.policy.choice === "refuse" &&
      isWithin(absolute(this.wc.location.root, path), this.wc.location.conf)
    );
  }

  /**
   * Plans for a path that exists on disk and has new content or new hard links in the repository.
   */
  private replace(path: Path, from: Entry | undefined, entry: Entry, found: Observation): void {
    const changes = entryChanges(from, entry);
    const relinks =
      entry.kind !== "directory" &&
      (from ? changes & Change.hardlink : linkTokenOf(entry) !== undefined);
    const hasNewContent = found.holds(entry);
    const onlyRelinks = !(changes & (REPLACED | Change.content));
    // Never overwrite a local edit just to make or break a hard link.
    const contentStays = hasNewContent ? !relinks : onlyRelinks;
    const keepsSource = wouldReplaceSource(from, found, entry);
    if (contentStays || (hasNewContent && keepsSource))
      return this.adjust(path, from, entry, found);

    const write = {
      ...this.writeFor(path, entry, found),
      attributes: this.attributes(path, from, entry, found),
    };
    const isUnchanged = from && found.holds(from) && !lacksContent(from);
    const conflict = {
      write,
      from,
      found,
      freeName: (suffix: Bytes) => this.freeName(path, suffix),
    };
    if (keepsSource) this.keepSource(conflict);
    else if (hasNewContent || isUnchanged || this.isOwnConfiguration(path)) this.plan.write(write);
    else this.handleConflict(conflict);
  }

  /** The output of a one-way pipe goes beside the file, whatever the option conflict says. */
  private keepSource(conflict: Conflict): void {
    const { path, entry } = conflict.write;
    const cause = `the repository has only the output of its ${Property.commitPipe}`;
    if (!this.policy.keepsLocal(path, cause) && !this.dryRun)
      this.edits.set(path, { ...entry, conflict: keepLocalInPlace(this.plan, conflict) });
  }

  private handleConflict(conflict: Conflict): void {
    const { write, from } = conflict;
    const { path, entry } = write;
    const { choice } = this.policy;
    const cause = from
      ? "it was changed both here and in the repository"
      : "an entry that is not versioned is in the way";

    if (this.policy.keepsLocal(path, cause)) return;

    if (choice === "remote") {
      this.plan.write({ ...write, attributes: this.plan.attributesOf(entry) });
    } else if (entry.kind === "directory") {
      this.plan.write({ ...write, keepAs: conflict.freeName(MINE) });
    } else if (!this.dryRun) {
      const sideFiles =
        choice === "both" ? keepBoth(this.plan, conflict) : merge(this.wc, this.plan, conflict);
      this.edits.set(path, { ...entry, conflict: sideFiles });
    }
  }
}
