/**
 * Plans to make part of the tree as it was in a revision, and sets the marks that
 * let a commit store it.
 */
import type { ChangeSet } from "../../model/change-set.ts";
import { Change } from "../../model/change.ts";
import {
  baseOf,
  blankEntry,
  currentProperties,
  type Entry,
  type EntryEdits,
  isRegistered,
  NO_URL,
  withPending,
} from "../../model/entry.ts";
import { entryEvent, type EntryEvent, type Event } from "../../model/events.ts";
import { contentsFirst, dotted, join, parentOf, type Path, ROOT } from "../../model/path.ts";
import {
  changesBetween,
  guardsOf,
  hasOneWayPipe,
  userPropertiesAndCommand,
  NO_PROPERTIES,
  storesContent,
  withGuards,
} from "../../model/properties.ts";
import { linkTokenOf } from "../../scan/hardlinks.ts";
import { decodeLoose, encodeLoose, type LooseEntry } from "../../waa/list/loose-entries.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { markParentsAdded } from "../marks/entry-edits.ts";
import type { Plan } from "../plan/plan.ts";
import type { OverlaidSnapshot } from "../snapshot/overlaid-snapshot.ts";
import { contentAt } from "../snapshot/snapshot.ts";
import { RestorePlanner, type RestoreTarget } from "./restore-planner.ts";

export interface RollbackGoal {
  /** The URL that takes the commits. Entries of the others are left alone. */
  readonly url: number;
  readonly paths: readonly Path[];
  readonly snapshot: OverlaidSnapshot;
}

/** Whether the repository could give the entry's content back. */
function isRecoverable(entry: Entry): boolean {
  const properties = currentProperties(entry);

  return entry.kind !== "file" || (storesContent(properties) && !hasOneWayPipe(properties));
}

export class RollbackPlanner {
  readonly plan: Plan;
  readonly edits: EntryEdits;
  /** How the tree changes. */
  readonly events: EntryEvent[] = [];
  /** What cannot be made as it was, and why. */
  readonly notices: Event[] = [];
  private readonly wc: WorkingCopy;
  private readonly goal: RollbackGoal;
  private readonly restorer: RestorePlanner;
  private readonly current: Map<Path, Entry>;
  private readonly isPreview: boolean;
  private readonly removed = new Set<Path>();
  private readonly skipped = new Set<Path>();
  private readonly displaced: LooseEntry[] = [];

  /**
   * Pass `unsaved`, the new entries on disk, to get a preview before the local
   * changes are committed.
   */
  constructor(wc: WorkingCopy, goal: RollbackGoal, unsaved?: ReadonlyMap<Path, Entry>) {
    const { paths, snapshot } = goal;
    this.wc = wc;
    this.goal = goal;
    this.isPreview = unsaved !== undefined;
    this.current = new Map([...paths.flatMap((path) => wc.entries.walk(path)), ...(unsaved ?? [])]);
    this.restorer = new RestorePlanner(
      wc,
      (path) => this.target(path, snapshot.directoryAbove(path)),
      (path, cause) => this.leaveAlone(path, cause),
    );
    this.plan = this.restorer.plan;
    this.edits = this.restorer.edits;
  }

  /** Looks at the disk, and fills in the plan. */
  decide(): this {
    const { snapshot } = this.goal;
    const hidden = new Set(snapshot.absent);
    for (const [path] of this.current) if (hidden.has(parentOf(path))) hidden.add(path);
    for (const [path, entry] of contentsFirst(this.current, ([at]) => at)) {
      if (path !== ROOT && !snapshot.entries.has(path) && !hidden.has(path))
        this.remove(path, entry);
    }
    for (const [path, entry] of snapshot.entries) {
      const blocked = path !== ROOT && this.skipped.has(parentOf(path));
      if (blocked || !this.restore(path, entry)) this.skipped.add(path);
    }
    return this;
  }

  /** The value for `State.hidden`. */
  get hidden(): Buffer {
    return encodeLoose([...decodeLoose(this.wc.state.hidden), ...this.displaced]);
  }

  private target(path: Path, entry: Entry): RestoreTarget {
    return {
      entry,
      content: () => contentAt(path, entry, this.goal.snapshot.specialTexts.get(path)),
      isBase: false,
      relink:
        entry.kind !== "directory" &&
        isRecoverable(entry) &&
        linkTokenOf(entry) !== linkTokenOf(this.current.get(path)),
    };
  }

  private leaveAlone(path: Path, cause: string): false {
    // It is a failure only if the user named this very file. Inside a named
    // directory, a notice will do.
    const isNamed = this.goal.paths.includes(path) && this.wc.tree.stat(path)?.kind !== "directory";
    this.notices.push({
      type: isNamed ? "skipped" : "notice",
      message: `${dotted(path)} stays: ${cause}`,
    });
    return false;
  }

  private isForeign({ url }: Entry): boolean {
    return url !== NO_URL && url !== this.goal.url;
  }

  /** Whether the entry on disk can go without losing anything for good. If not, it records why. */
  private mayDiscard(path: Path, entry: Entry): boolean {
    const found = this.plan.observe(path, entry);
    if (!found) return true;
    if (found.stat.kind === "directory") {
      const names = this.wc.tree.directory(path).list();
      return (
        names.every(({ path: name }) => this.removed.has(join(path, name))) ||
        this.leaveAlone(path, "it holds entries that are ignored, or that stay")
      );
    }
    if (!isRecoverable(entry))
      return this.leaveAlone(path, "the repository does not have its content");
    return this.isPreview || found.holds(entry) || this.leaveAlone(path, "it has changed just now");
  }

  private remove(path: Path, entry: Entry): void {
    if (this.isForeign(entry) || this.wc.boundary.excludes(path)) return;
    const found = isRegistered(entry) ? undefined : this.plan.observe(path, entry);
    if (found) {
      if (!this.mayDiscard(path, entry) || !this.restorer.remove(path, found)) return;
      this.removed.add(path);
    } else if (entry.absent) this.edits.set(path, { ...entry, unversioned: true });
    else return;
    this.events.push(entryEvent(path, entry, Change.deleted));
  }

  /** Returns whether the entries below it can be restored. */
  private restore(path: Path, old: Entry): boolean {
    if (this.wc.boundary.excludes(path)) return false;
    const entry = this.current.get(path);
    if (this.isForeign(entry ?? old)) return (entry ?? old).kind === "directory";
    const found = this.plan.observe(path, entry);
    if (!entry && found) return this.leaveAlone(path, "it is not versioned now");
    if (entry && isRegistered(entry) !== isRegistered(old))
      return this.leaveAlone(path, "it was a file in one revision, and a command in the other");

    const replaces = entry && found && !isRegistered(old) && !found.holds(old);
    if (replaces && found.stat.kind === "file" && old.kind === "file" && !isRecoverable(entry)) {
      // This is the only copy of the content. Leave it and its guards, and
      // restore only the metadata.
      this.report(path, old, this.plan.adjust(path, found, this.plan.attributesOf(old)));
      return this.leaveAlone(path, "the repository does not have its content, only its metadata");
    }
    if (replaces && !this.mayDiscard(path, entry)) return false;

    const changes = this.restorer.restore(path, this.target(path, old));
    const isThere = this.plan.writes.has(path) || found?.stat.kind === old.kind;
    if (!isThere && !isRegistered(old)) return false;
    const bits = entry && changes !== Change.deleted ? changes : Change.new;
    this.report(path, old, bits | this.mark(path, entry, old));
    return true;
  }

  private report(path: Path, entry: Entry, changes: ChangeSet): void {
    if (changes !== 0) this.events.push(entryEvent(path, entry, changes));
  }

  /**
   * Marks the entry so that the next commit stores its old properties, and returns
   * the change to report.
   */
  private mark(path: Path, entry: Entry | undefined, old: Entry): ChangeSet {
    // A rollback never removes a pipe, so keep the current guards.
    const guards =
      entry && old.kind === "file" ? guardsOf(currentProperties(entry)) : NO_PROPERTIES;
    const wanted = withGuards(userPropertiesAndCommand(old.properties), guards);
    const becomesDirectory = entry && old.kind === "directory" && entry.kind !== "directory";
    if (entry && !becomesDirectory) {
      if (changesBetween(userPropertiesAndCommand(currentProperties(entry)), wanted).size === 0)
        return 0;
      const pendingProperties = changesBetween(userPropertiesAndCommand(entry.properties), wanted);
      this.edits.set(path, { ...entry, pendingProperties });
      return Change.properties;
    }
    // Entries can be marked only below a directory, so move the file that it replaces
    // to the hidden entries.
    if (becomesDirectory) this.displaced.push([path, baseOf(entry)]);
    if (!this.isPreview && this.goal.paths.includes(path))
      markParentsAdded(this.wc, this.edits, path);
    const added: Entry = {
      ...blankEntry(old.kind),
      origin: "added",
      url: this.goal.url,
      absent: isRegistered(old),
    };
    this.edits.set(path, withPending(added, wanted));
    return 0;
  }
}
