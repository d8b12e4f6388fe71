/**
 * Makes sure that whatever a step overwrites or removes can be given back: either a
 * repository has the same content (its "twin"), or it goes to the trash. Only this file can
 * turn a `Step` into a `SafeStep`.
 */
import type { Warnings } from "../config/warnings.ts";
import { metadataChanges } from "../model/change.ts";
import { blankEntry, type Entry, type Source } from "../model/entry.ts";
import { FsvsError, present, SystemError } from "../model/errors.ts";
import type { Report } from "../model/events.ts";
import { lazy } from "../model/lazy.ts";
import { now } from "../model/metadata.ts";
import { dotted, join, parentOf, type Path } from "../model/path.ts";
import { Property } from "../model/properties.ts";
import type { SafeStep, Step } from "../model/step.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { Observation } from "../scan/observation.ts";
import { openFile } from "../sys/filesystem/files.ts";
import type { Tree } from "../sys/filesystem/tree.ts";
import { Md5, md5Of } from "../sys/libraries/hash.ts";
import { throwIfInterrupted } from "../sys/process/signals.ts";
import { FileWriter } from "./file-writer.ts";
import type { Trash, TrashAction, TrashItem, TrashRecord } from "./trash.ts";

/** What is known about the tree that the steps will change. */
export interface Safekeeping {
  readonly tree: Tree;
  readonly trash: Trash;
  readonly warnings: Warnings;
  readonly report: Report;
  readonly action: TrashAction;
  /** Whether a local edit at a path must stop the run if it does not fit into the trash. */
  readonly mustKeep: (path: Path) => boolean;
  readonly entryAt: (path: Path) => Entry | undefined;
  /** Returns where a repository has exactly the entry's content, if any has it. */
  readonly twinOf: (path: Path, entry: Entry) => Source | undefined;
  readonly identities: () => TrashRecord["identities"];
}

const displaces = (step: Step): boolean =>
  step.action === "remove" || (step.action === "place" && step.expected !== undefined);

/** Accepts steps for a tree that has no trash. Throws if one would overwrite or remove an entry. */
export function onlyCreating(steps: readonly Step[]): readonly SafeStep[] {
  if (steps.some(displaces)) throw new Error("a step would displace an entry without a trash");
  return steps as readonly SafeStep[];
}

class TrashCollector {
  readonly items: TrashItem[] = [];
  readonly id: () => number;
  private readonly keeping: Safekeeping;
  private room: bigint;

  constructor(keeping: Safekeeping) {
    this.keeping = keeping;
    this.room = keeping.trash.capacity;
    this.id = lazy(() => keeping.trash.begin());
  }

  private describe({ stat, xattrs }: Observation, listed?: Entry): Entry {
    // Keep only the properties that say how to write the file. Others could pipe or install it.
    const names: Bytes[] = [Property.hardlink, Property.sparse];
    const properties = new Map(
      [...(listed?.properties ?? [])].filter(([name]) => names.includes(name)),
    );
    return { ...blankEntry(present(stat.kind, "kind"), stat), properties, localXattrs: xattrs() };
  }

  private copy(path: Path, size: bigint): { file: Bytes; md5: string } {
    const { tree, trash } = this.keeping;
    const file = String(this.items.length);
    const md5 = new Md5();
    try {
      tree.openFile(path).use((source) =>
        openFile(trash.fileOf(this.id(), file), "wx").use((target) => {
          const writer = new FileWriter(target, source.hasHoles(source.stat()));
          source.readInto((chunk) => {
            md5.update(chunk);
            writer.write(chunk);
          }, Number(size));
          writer.finish();
        }),
      );
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      throw new FsvsError(
        `cannot keep ${dotted(path)} in the trash: ${error.message}`,
        "nothing was changed; to go on without keeping it, use -o trash_megabytes=0",
      );
    }
    return { file, md5: md5.hex() };
  }

  /** Records the entry that the step will displace, and copies its content if necessary. */
  keep(step: Exclude<Step, { action: "attributes" }>): void {
    const { tree, entryAt, twinOf, warnings } = this.keeping;
    const { path, keepAs, expected } = step;
    const listed = entryAt(path);
    const found = Observation.of(tree, path, listed);
    // The step won't touch an entry that has changed since it was planned, so
    // there's nothing to keep.
    if (!found?.stat.kind || !expected || !found.meets(expected)) return;
    const { kind, size } = found.stat;
    const was = this.describe(found, listed);
    if (keepAs !== undefined) this.items.push({ path: join(parentOf(path), keepAs) });
    if (kind !== "file") {
      const text = kind === "link" ? `link ${tree.readLink(path)}` : undefined;
      this.items.push(
        text === undefined
          ? { path, was }
          : { path, was: { ...was, md5: md5Of(text) }, content: { text } },
      );
      return;
    }
    // A crash during a rewrite in place leaves neither version, so always copy such a file.
    const isRewritten = step.action === "place" && step.inPlace !== undefined;
    const source = listed && !isRewritten && found.holds(listed) ? twinOf(path, listed) : undefined;
    if (listed && source)
      this.items.push({ path, was: { ...was, md5: listed.md5 }, content: { source } });
    else if (size <= this.room) {
      const { file, md5 } = this.copy(path, size);
      this.room -= size;
      this.items.push({ path, was: { ...was, md5 }, content: { file } });
    } else {
      const isEdit = keepAs === undefined && !(listed && found.holds(listed));
      if (isEdit && this.keeping.trash.capacity > 0n && this.keeping.mustKeep(path)) {
        throw new FsvsError(
          `cannot discard the changes to ${dotted(path)}: they do not fit into the trash`,
          "revert the file first, keep both versions with -o conflict=both, or raise trash_megabytes",
        );
      }
      if (keepAs === undefined)
        warnings.warn(
          "trash-full",
          `${dotted(path)} does not fit into the trash, and cannot be given back (option trash_megabytes)`,
        );
      this.items.push({ path, was });
    }
  }

  keepAttributes({ path, inode, attributes }: Extract<Step, { action: "attributes" }>): void {
    const found = Observation.of(this.keeping.tree, path);
    if (!found?.stat.kind || found.stat.inode !== inode) return;
    const changes = metadataChanges(found.stat, { ...found.stat, ...attributes });
    if (changes !== 0 || attributes.xattrs !== undefined)
      this.items.push({ path, was: this.describe(found), attributesOnly: true });
  }
}

/**
 * Puts what the steps will displace into the trash, before any of them runs. The paths in `created`
 * are recorded too, so that undoing the run can remove them.
 */
export function keepDisplaced(
  keeping: Safekeeping,
  steps: readonly Step[],
  created: readonly Path[],
): readonly SafeStep[] {
  const { trash, action } = keeping;
  const collector = new TrashCollector(keeping);
  try {
    for (const step of steps) {
      throwIfInterrupted();
      if (step.action === "attributes") collector.keepAttributes(step);
      else if (displaces(step)) collector.keep(step);
    }
    const items = [...collector.items, ...created.map((path) => ({ path }))];
    if (items.length > 0) {
      trash.write(collector.id(), { action, time: now(), identities: keeping.identities(), items });
      // Don't shrink the trash during a restore: that could drop the run that is being restored.
      const [dropped, ...others] = action === "restore" ? [] : trash.shrink();
      const subject = others.length > 0 ? ` and ${others.length} more` : "";
      if (dropped !== undefined)
        keeping.report({
          type: "notice",
          message: `the trash is full, and has dropped an older ${dotted(dropped)}${subject}`,
        });
    }
  } catch (error) {
    // This removes our half-filled folder too, since it has no list yet.
    trash.expire();
    throw error;
  }
  return steps as readonly SafeStep[];
}
