/** A plan lists the changes to make to a tree. It is complete before any of them is made. */
import type { ChangeSet } from "../../model/change-set.ts";
import { changedFields, metadataChanges } from "../../model/change.ts";
import {
  baseXattrs,
  type Entry,
  isRegistered,
  lacksContent,
  type Source,
} from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import type { FileStat, Kind } from "../../model/metadata.ts";
import {
  absolute,
  ancestorsOf,
  dotted,
  isWithin,
  join,
  nameOf,
  parentOf,
  type Path,
  ROOT,
} from "../../model/path.ts";
import type { Attributes, Expectation, Step } from "../../model/step.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Xattrs } from "../../model/xattrs.ts";
import type { EntryOrigin } from "../../repo/incoming/remote-entries.ts";
import type { SpilledNodes } from "../../repo/incoming/spilled-nodes.ts";
import { sideName } from "../../restore/side-name.ts";
import { Observation } from "../../scan/observation.ts";
import { exists, isWritable } from "../../sys/filesystem/files.ts";
import { userId } from "../../sys/process/process.ts";
import { causeOf, type Exclusion } from "../../working-copy/boundary/boundary.ts";
import type { TargetTree } from "../../working-copy/target-tree.ts";
import { MissingKey } from "./missing-key.ts";

/**
 * Where content comes from: a repository, a local file, or a literal text (for a
 * link or an empty file).
 */
export type Content =
  { readonly source: Source } | { readonly file: Bytes } | { readonly text: Bytes };

export interface Write {
  readonly path: Path;
  /** Says what to create. */
  readonly entry: Entry;
  /** This is undefined for a directory, a device or a FIFO. */
  readonly content: Content | undefined;
  readonly attributes: Attributes;
  /** What is there now; undefined if nothing is. */
  readonly expected: Expectation | undefined;
  readonly keepAs?: Bytes | undefined;
  /** The entry is the path's base, so the list must record the attributes that it really gets. */
  readonly isBase: boolean;
  /** The existing file is a mount point, so it is rewritten instead of replaced. */
  readonly inPlace?: boolean | undefined;
  /** An existing file in the tree to which this path becomes a hard link. */
  readonly linkTo?: Path | undefined;
}

/** What a plan writes inside its new directories, beyond its `writes`. */
export interface SpilledWrites {
  readonly nodes: SpilledNodes;
  readonly origin: EntryOrigin;
  /** Those of the nodes' tops that the plan creates. */
  readonly tops: readonly Path[];
}

export class Plan {
  /** A directory comes before what is in it. */
  readonly writes = new Map<Path, Write>();
  readonly removals: Extract<Step, { action: "remove" }>[] = [];
  readonly adjustments = new Map<Path, Extract<Step, { action: "attributes" }>>();
  spilled: SpilledWrites | undefined;
  /** Whether `writes` has every file of a new directory, so that it can be fetched as a whole. */
  isWhole: (directory: Path) => boolean;
  readonly missingKey: MissingKey;
  private readonly targetTree: TargetTree;
  private readonly keepsXattrs: boolean;
  private readonly sidePaths = new Set<Path>();
  private readonly reported = new Set<Exclusion>();

  constructor(
    targetTree: TargetTree,
    wholeDirectories: boolean,
    missingKey = new MissingKey(targetTree),
  ) {
    this.targetTree = targetTree;
    this.keepsXattrs = targetTree.context.options.words("keep").includes("xattrs");
    this.isWhole = () => wholeDirectories;
    this.missingKey = missingKey;
  }

  get isEmpty(): boolean {
    return this.writes.size + this.removals.length + this.adjustments.size === 0;
  }

  /** Returns what is on disk at the path, or undefined inside a directory that the plan creates. */
  observe(path: Path, known?: Entry): Observation | undefined {
    return path !== ROOT && this.writes.get(parentOf(path))?.entry.kind === "directory"
      ? undefined
      : Observation.of(this.targetTree.tree, path, known);
  }

  /**
   * Returns the extended attributes to set, or undefined to leave them alone: when the option keep
   * lacks xattrs and the repository has none.
   */
  xattrsToSet(wanted: Xattrs, ...stored: readonly Xattrs[]): Xattrs | undefined {
    return this.keepsXattrs || stored.some((text) => text !== "") ? wanted : undefined;
  }

  attributesOf(entry: Entry): Attributes {
    const { mode, uid, gid, mtime } = entry.metadata;
    return {
      mode,
      uid,
      gid,
      mtime,
      xattrs: this.xattrsToSet(baseXattrs(entry), baseXattrs(entry)),
    };
  }

  write(write: Write): void {
    const { path, entry, expected } = write;
    const exclusion = this.targetTree.boundary.exclusionAt(path);
    if (exclusion) throw new FsvsError(`cannot write ${dotted(path)}: ${causeOf(exclusion)}`);
    const inPlace = expected && entry.kind === "file" && this.targetTree.tree.stat(path)?.mounted;
    this.writes.set(path, inPlace ? { ...write, inPlace } : write);
  }

  remove(path: Path, found: Observation, keepAs?: Bytes): void {
    if (this.targetTree.boundary.excludes(path)) return;
    this.removals.push({ action: "remove", path, expected: found.expectation, keepAs });
  }

  /** Plans to set the attributes that differ on disk, and returns which metadata differs. */
  adjust(path: Path, found: Observation, wanted: Attributes): ChangeSet {
    if (this.targetTree.boundary.excludes(path)) return 0;
    const target = { ...found.stat, ...wanted };
    const changes = metadataChanges(found.stat, target);
    const xattrs =
      wanted.xattrs === undefined || wanted.xattrs === found.xattrs() ? undefined : wanted.xattrs;
    if (changes !== 0 || xattrs !== undefined) {
      const attributes = { ...changedFields(target, changes), xattrs };
      this.adjustments.set(path, {
        action: "attributes",
        path,
        inode: found.stat.inode,
        attributes,
      });
    }
    return changes;
  }

  /** Reserves a free name beside a path. */
  sideName(path: Path, suffix: Bytes, isVersioned: (path: Path) => boolean): Bytes {
    const pathOf = (name: Bytes): Path => join(parentOf(path), name);
    const name = sideName(nameOf(path), suffix, (candidate) => {
      const side = pathOf(candidate);
      return this.sidePaths.has(side) || isVersioned(side) || this.observe(side) !== undefined;
    });
    this.sidePaths.add(pathOf(name));
    return name;
  }

  /** The directories above a path that are neither on disk nor planned, from the top down. */
  missingParents(path: Path): Path[] {
    const isThere = (at: Path): boolean =>
      this.writes.has(at) ||
      (!this.writes.has(parentOf(at)) && this.targetTree.tree.find(at) !== undefined);
    return path === ROOT || isThere(parentOf(path))
      ? []
      : ancestorsOf(path).filter((at) => at !== ROOT && !isThere(at));
  }

  /**
   * Whether the entry can be restored here. It reports missing content, or a path
   * outside the boundary.
   */
  canCreate(path: Path, entry: Entry): boolean {
    if (this.leavesOut(path, entry) || this.missingKey.leavesOut(path, entry)) return false;
    if (!lacksContent(entry)) return !isRegistered(entry);
    const message = `${dotted(path)} cannot be restored: the repository does not have its content`;
    this.targetTree.context.warnings.warn("restore-content", message);
    return false;
  }

  /**
   * Whether an entry from the repository lies outside the boundary. Each
   * exclusion is reported once.
   */
  leavesOut(path: Path, entry: Entry): boolean {
    const exclusion = this.targetTree.boundary.exclusionAt(path);
    // Don't report a mere directory: FSVS 1.2 stores the one that holds its WAA.
    if (exclusion && entry.kind !== "directory" && !this.reported.has(exclusion)) {
      this.reported.add(exclusion);
      this.targetTree.context.report({
        type: "skipped",
        message: `${dotted(exclusion.top)} is in the repository, but is not written: ${causeOf(exclusion)}`,
        hint: 'to get it, run "fsvs export" in another directory',
      });
    }
    return exclusion !== undefined;
  }

  /**
   * Returns why the path cannot become an entry of `kind` (without `kind`: be removed),
   * or undefined if it can.
   */
  lockOn(path: Path, kind?: Kind): string | undefined {
    const { boundary, location } = this.targetTree;
    const inside =
      kind &&
      kind !== "directory" &&
      boundary.exclusions.find(
        ({ top }) => isWithin(top, path) && exists(absolute(location.root, top)),
      );
    if (inside) return `it holds ${dotted(inside.top)}, and ${causeOf(inside)}`;
    const parent = path === ROOT ? undefined : this.targetTree.tree.find(parentOf(path))?.stat();
    const stat = parent && this.targetTree.tree.stat(path);
    if (parent?.immutable) return "its directory is immutable";
    if (parent && !mayWriteIn(parent)) return "its directory belongs to someone else";
    if (!stat || stat.kind === "directory") return undefined;
    if (stat.immutable) return "it is immutable";
    if (!stat.mounted) return undefined;
    if (kind !== "file" || stat.kind !== "file") return "it is a mount point";
    return isWritable(absolute(location.root, path))
      ? undefined
      : "it is a mount point that cannot be written";
  }

  warnOfLock(path: Path, cause: string): void {
    this.targetTree.context.warnings.warn(
      "restore-locked",
      `${dotted(path)} stays as it is: ${cause}`,
    );
  }
}

/**
 * Whether we might write in a directory. When in doubt it says yes, since groups
 * and ACLs may allow it.
 */
const mayWriteIn = ({ uid, mode }: FileStat): boolean =>
  userId() === 0 || uid === userId() || (mode & 0o022) !== 0;

export const inTheWay = (path: Path): FsvsError =>
  new FsvsError(`cannot create ${dotted(path)}: it already exists`, "use an empty directory");
