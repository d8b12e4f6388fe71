/** Puts paths back as they were before a command changed them. The result is a local change. */
import { Change } from "../../model/change.ts";
import { blankEntry, type Entry } from "../../model/entry.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { type EntryEvent, entryEvent } from "../../model/events.ts";
import { cached } from "../../model/lazy.ts";
import { now } from "../../model/metadata.ts";
import {
  contentsFirst,
  dotted,
  inTreeOrder,
  isWithin,
  join,
  parentOf,
  type Path,
  ROOT,
  topmost,
} from "../../model/path.ts";
import { fallbackMetadata } from "../../repo/metadata-properties.ts";
import type { Trash, TrashAction, TrashItem, TrashRecord } from "../../restore/trash.ts";
import { causeOf } from "../../working-copy/boundary/boundary.ts";
import { checkIdentity, matches } from "../../working-copy/identity/identity.ts";
import type { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { applyPlan } from "../plan/bookkeeping.ts";
import type { Content } from "../plan/plan.ts";
import { RestorePlanner } from "./restore-planner.ts";

export interface TrashRun extends TrashRecord {
  readonly id: number;
}

/** Returns the runs in the trash, newest first. */
export const trashRuns = (trash: Trash): TrashRun[] =>
  trash.ids().flatMap((id) => {
    const record = trash.read(id);
    return record ? [{ ...record, id }] : [];
  });

type Chosen = readonly [run: TrashRun, item: TrashItem];

/**
 * Picks the items to restore for each path, from run `id` or else from the latest run that changed
 * it. A revert, update or rollback is preferred to a resolved or a checkout.
 */
function choose(
  runs: readonly TrashRun[],
  paths: readonly Path[],
  id: number | undefined,
): Chosen[] {
  if (id !== undefined && !runs.some((run) => run.id === id))
    throw new FsvsError(`the trash has no number ${id}`, '"fsvs trash" lists what it has');
  const order: readonly (readonly TrashAction[])[] = [
    ["revert", "update", "rollback"],
    ["resolved", "checkout"],
  ];
  const candidates =
    id === undefined
      ? order.flatMap((actions) => runs.filter(({ action }) => actions.includes(action)))
      : runs.filter((run) => run.id === id);
  return paths.flatMap((top) => {
    const isWanted = ({ path }: TrashItem): boolean => isWithin(path, top);
    const run = candidates.find(({ items }) => items.some(isWanted));
    if (run) return run.items.filter(isWanted).map((item): Chosen => [run, item]);
    throw new FsvsError(
      top === ROOT ? "the trash has nothing to restore" : `the trash has nothing of ${dotted(top)}`,
      '"fsvs trash" lists what it has',
    );
  });
}

class TrashRestorer {
  readonly planner: RestorePlanner;
  readonly events: EntryEvent[] = [];
  private readonly wc: LockedWorkingCopy;
  private readonly removed = new Set<Path>();

  /** Whether a URL's repository still has the history that a run refers to. */
  private readonly isIntact = cached((run: TrashRun) =>
    cached((url: number): boolean => {
      const identity = run.identities.get(url);
      return (
        this.wc.url(url) !== undefined &&
        identity !== undefined &&
        matches(() => checkIdentity(this.wc.remotes.repository(url), identity))
      );
    }),
  );

  constructor(wc: LockedWorkingCopy, directories: ReadonlyMap<Path, Entry>) {
    this.wc = wc;
    this.planner = new RestorePlanner(wc, (path) => {
      const listed = wc.entries.get(path);
      const known = directories.get(path) ?? (listed?.kind === "directory" ? listed : undefined);
      const entry = known ?? {
        ...blankEntry("directory"),
        metadata: fallbackMetadata("directory", now()),
      };
      return { entry, content: () => ({ text: "" }), isBase: false };
    });
  }

  private skip(path: Path, cause: string): void {
    this.wc.context.report({
      type: "skipped",
      message: `${dotted(path)} cannot be restored: ${cause}`,
    });
  }

  /**
   * Removes a path that did not exist before the run. Call it for a directory after its contents.
   */
  remove(path: Path): void {
    const found = this.planner.plan.observe(path);
    if (!found?.stat.kind) return;
    const names = found.stat.kind === "directory" ? this.wc.tree.directory(path).list() : [];
    if (!names.every(({ path: name }) => this.removed.has(join(path, name))))
      return this.wc.context.report({
        type: "notice",
        message: `${dotted(path)} stays: it holds other entries`,
      });
    if (!this.planner.remove(path, found)) return;
    this.removed.add(path);
    this.events.push(entryEvent(path, blankEntry(found.stat.kind, found.stat), Change.deleted));
  }

  private contentOf(run: TrashRun, { content }: TrashItem): Content | undefined {
    if (content && "file" in content) return { file: this.wc.trash.fileOf(run.id, content.file) };
    if (!content || "text" in content) return content;
    const { source } = content;
    return this.isIntact(run)(source.url) && this.wc.remotes.past.has(source) ? content : undefined;
  }

  restore(run: TrashRun, item: TrashItem, entry: Entry): void {
    const { planner, wc } = this;
    const { path } = item;
    const exclusion = wc.boundary.exclusionAt(path);
    if (exclusion) return this.skip(path, causeOf(exclusion));
    const found = planner.plan.observe(path, wc.entries.get(path));
    let changes = 0;
    if (item.attributesOnly && entry.kind !== "directory") {
      if (found?.stat.kind === entry.kind) changes = planner.adjust(path, entry, found);
      else
        this.skip(
          path,
          "it has been removed or replaced since, and the trash has only its metadata",
        );
    } else {
      const content =
        entry.kind === "file" || entry.kind === "link" ? this.contentOf(run, item) : { text: "" };
      if (!content && !found?.holds(entry))
        return this.skip(
          path,
          item.content
            ? "the repository no longer has that version"
            : "it did not fit into the trash",
        );
      changes = planner.restore(path, {
        entry,
        content: () => present(content, "content"),
        isBase: false,
      });
    }
    if (changes !== 0)
      this.events.push(entryEvent(path, entry, changes === Change.deleted ? Change.new : changes));
  }
}

/** Restores the paths. Whatever that overwrites or removes goes to the trash too, as a new run. */
export function restoreFromTrash(
  wc: LockedWorkingCopy,
  paths: readonly Path[],
  id: number | undefined,
  dryRun: boolean,
): void {
  const chosen = new Map<Path, Chosen>();
  // A run may list a path twice. The first item has both content and attributes, so use that.
  for (const pair of choose(trashRuns(wc.trash), topmost(paths), id))
    if (!chosen.has(pair[1].path)) chosen.set(pair[1].path, pair);
  const directories = new Map(
    [...chosen].flatMap(([path, [, { was }]]) =>
      was?.kind === "directory" ? [[path, was] as const] : [],
    ),
  );
  const restorer = new TrashRestorer(wc, directories);
  for (const [path, [, { was }]] of contentsFirst(chosen, ([at]) => at))
    if (!was) restorer.remove(path);
  for (const [, [run, item]] of inTreeOrder(chosen, ([at]) => at))
    if (item.was) restorer.restore(run, item, item.was);

  const { plan, edits } = restorer.planner;
  for (const path of plan.writes.keys()) {
    const entry = wc.entries.get(path);
    const isSettled = entry?.conflict?.every((name) => chosen.has(join(parentOf(path), name)));
    if (entry && isSettled) edits.set(path, { ...entry, conflict: undefined });
  }
  if (!dryRun && !plan.isEmpty) applyPlan(wc, "restore", plan, edits);
  contentsFirst(restorer.events, ({ path }) => path).forEach(wc.context.report);
}
