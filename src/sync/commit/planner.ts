/** Turns local changes into operations on one URL's tree. */
import type { Url } from "../../config/urls.ts";
import { Change, type LocalChange } from "../../model/change.ts";
import { type Entry, type EntryEdits, isCopied, NO_URL, type Source } from "../../model/entry.ts";
import { EntryError, FsvsError } from "../../model/errors.ts";
import { type FileStat, metadataOf } from "../../model/metadata.ts";
import {
  ancestorsOf,
  dotted,
  inScopes,
  inTreeOrder,
  parentOf,
  type Path,
  ROOT,
  type Scope,
} from "../../model/path.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import { Layers } from "../../working-copy/layers/layers.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { Omissions } from "./omissions.ts";
import type { Selection } from "./select/selection.ts";

export interface CommitItem {
  readonly change: LocalChange;
  /** The node at the path is deleted first. */
  readonly removes: boolean;
  /** "pass" opens a directory only to reach its children. */
  readonly action: "add" | "change" | "pass" | "none";
  /** The node before our changes, or undefined for a plain addition. */
  readonly base: Entry | undefined;
  readonly copyFrom?: Source | undefined;
  /** The node lies inside a copy that this commit makes, so it cannot be out of date. */
  readonly inCopy: boolean;
  /** It is a plain addition that is read from a scratch file, and must not be kept in memory. */
  readonly spilled?: true;
}

const TIME_ONLY = Change.mtime | Change.children;

const isInsideCopy = (parent: CommitItem | undefined): boolean =>
  parent?.copyFrom !== undefined || parent?.inCopy === true;

export interface CommitPlan {
  /** The items are in tree order. */
  readonly items: readonly CommitItem[];
  /** Changes to the entry list that need no change in the repository. */
  readonly localEdits: EntryEdits;
}

export class CommitPlanner {
  private readonly localEdits: EntryEdits = new Map();
  private readonly planned = new Map<Path, CommitItem>();
  private readonly layers: Layers;
  private readonly wc: WorkingCopy;
  private readonly url: Url;
  private readonly selection: Selection;
  private readonly scopes: readonly Scope[];
  private readonly omissions: Omissions;
  /** The paths whose descendants need no further planning. */
  private readonly closed = new Set<Path>();

  constructor(
    wc: WorkingCopy,
    url: Url,
    selection: Selection,
    scopes: readonly Scope[],
    omissions: Omissions,
  ) {
    this.omissions = omissions;
    this.wc = wc;
    this.url = url;
    this.selection = selection;
    this.scopes = scopes;
    this.layers = new Layers(wc.state, wc.urls);
  }

  /** Makes the plan. It may look at the disk, but never contacts the repository. */
  decide(): CommitPlan {
    const { wc, selection, omissions } = this;
    const changes = new Map(selection.changes.map((change) => [change.path, change]));
    for (const change of this.withoutUrl())
      if (!changes.has(change.path)) changes.set(change.path, change);
    for (const change of inTreeOrder(changes.values(), ({ path }) => path)) {
      if (change.path !== ROOT && this.closed.has(parentOf(change.path)))
        this.closed.add(change.path);
      else if (!this.planned.has(change.path) && !omissions.covers(change.path))
        this.consider(change);
    }
    const rootIsNew = this.layers.rank(wc.entries.root.url) === Infinity;
    if (!this.planned.has(ROOT) && rootIsNew && !wc.boundary.excludes(ROOT))
      this.consider(selection.directory(ROOT));
    return {
      items: inTreeOrder(this.planned.values(), ({ change }) => change.path),
      localEdits: this.localEdits,
    };
  }

  /**
   * Returns the entries whose URL has left the list. No known repository has them, so
   * they are sent as new.
   */
  private withoutUrl(): LocalChange[] {
    const { entries, tree, urls } = this.wc;
    return entries.outsideUrls(new Set(urls.map(({ id }) => id))).flatMap(([path, entry]) => {
      const stat =
        path !== ROOT &&
        entry.origin === "repository" &&
        inScopes(path, this.scopes) &&
        !this.wc.boundary.excludes(path)
          ? tree.stat(path)
          : undefined;
      return stat?.kind === entry.kind ? [{ path, entry, stat, changes: Change.new }] : [];
    });
  }

  private isNamed(path: Path): boolean {
    return this.scopes.some((scope) => scope.path === path);
  }

  private leaveOut({ path, entry }: LocalChange): void {
    const other = this.wc.url(entry?.url ?? NO_URL);
    const message =
      `${dotted(path)} belongs to ${other?.name || other?.url}, ` +
      `and is not committed to ${this.url.name || this.url.url}`;
    if (this.isNamed(path) && entry?.kind !== "directory") {
      throw new FsvsError(message, "choose that URL with -o commit_to=NAME");
    }
    this.wc.context.warnings.warn("other-url", message);
  }

  /** The entry that the target URL has at a path, at this point of the commit. */
  private baseAt({ path, entry }: LocalChange): Entry | undefined {
    const parent = this.parentItem(path);
    if (entry?.origin === "copied") return isInsideCopy(parent) ? entry : undefined;
    return parent?.action === "add" || parent?.inCopy
      ? undefined
      : this.layers.get(this.url.id, path);
  }

  private parentItem(path: Path): CommitItem | undefined {
    return path === ROOT ? undefined : this.planned.get(parentOf(path));
  }

  private plan(change: LocalChange, item: Omit<CommitItem, "change" | "inCopy">): void {
    const inCopy =
      change.entry?.origin === "copied" &&
      item.action !== "add" &&
      isInsideCopy(this.parentItem(change.path));
    this.planned.set(change.path, { change, inCopy, ...item });
    const isEntered =
      item.action === "pass" || (item.action !== "none" && change.stat?.kind === "directory");
    if (!isEntered) this.closed.add(change.path);
  }

  /** Makes sure that the directories above a path are in the target URL, and are opened. */
  private enterParents(path: Path): void {
    if (path === ROOT || this.planned.has(parentOf(path))) return;
    for (const parent of ancestorsOf(path)) {
      if (this.planned.has(parent)) continue;
      const listed = this.wc.entries.get(parent);
      const change = { path: parent, entry: listed, stat: undefined, changes: 0 };
      const base = this.baseAt(change);
      const stat = this.wc.tree.stat(parent);
      const isThere =
        base?.kind === "directory" && listed?.kind === "directory" && listed.origin !== "copy";
      if (parent === ROOT || isThere) {
        this.plan({ ...change, stat }, { removes: false, action: "pass", base });
      } else if (stat?.kind === "directory") this.send(this.selection.directory(parent));
      else
        throw new FsvsError(
          `cannot commit ${dotted(path)} alone: ${dotted(parent)} is missing too`,
          "commit that directory",
        );
    }
  }

  private remove(change: LocalChange): void {
    const { path, entry } = change;
    this.closed.add(path);
    if (entry?.origin === "copy") {
      const message = `cannot commit the copy ${dotted(path)}: it does not exist`;
      return this.omissions.refuse(
        new EntryError(
          path,
          message,
          `create it, or undo the mark with ${commandFor(this.wc.location, "uncopy", path)}`,
        ),
      );
    }
    if (entry?.origin === "added" && !entry.unversioned) {
      const message = `cannot commit ${dotted(path)}: it is marked to be added, and does not exist`;
      return this.omissions.refuse(
        new EntryError(
          path,
          message,
          `create it, or undo the mark with ${commandFor(this.wc.location, "unversion", path)}`,
        ),
      );
    }
    const known =
      entry &&
      entry.origin !== "added" &&
      (isCopied(entry) || this.layers.rank(entry.url) < Infinity);
    if (!known) {
      this.localEdits.set(path, null);
      return;
    }
    if (!isCopied(entry) && entry.url !== this.url.id) return this.leaveOut(change);
    this.enterParents(path);
    this.plan(change, { removes: true, action: "none", base: entry });
  }

  private send(change: LocalChange): void {
    const { path, entry, stat, changes } = change;
    this.enterParents(path);
    const old = this.baseAt(change);
    const replaced =
      (changes & Change.deleted) !== 0 || (old !== undefined && old.kind !== stat?.kind);
    if (entry?.origin === "copy" && !replaced) {
      this.plan(change, {
        removes: old !== undefined,
        action: "add",
        base: entry,
        copyFrom: entry.copyFrom,
      });
    } else if (path === ROOT || (old && !replaced)) {
      const passes =
        old && stat?.kind === "directory" && (changes & ~(Change.children | Change.copied)) === 0;
      this.plan(change, { removes: false, action: passes ? "pass" : "change", base: old });
    } else this.plan(change, { removes: old !== undefined, action: "add", base: undefined });
  }

  private consider(change: LocalChange): void {
    const { path, entry, stat, changes } = change;
    if (changes & Change.unversioned || (!stat && changes & Change.deleted))
      return this.remove(change);
    if (!stat) return;
    // An unchanged file inside a copied directory is stored by the copy itself.
    if (entry?.origin === "copied" && changes === Change.copied && stat.kind !== "directory")
      return this.enterParents(path);

    if (entry && this.isInOtherUrl(entry)) this.considerForeign(change, entry, stat);
    else this.send(change);
  }

  private isInOtherUrl(entry: Entry): boolean {
    return !isCopied(entry) && entry.url !== this.url.id && this.layers.rank(entry.url) < Infinity;
  }

  /**
   * Handles a change to another URL's entry: it moves to the target URL if its layer is lower, and
   * is left out otherwise.
   */
  private considerForeign(change: LocalChange, entry: Entry, stat: FileStat): void {
    const { path, changes } = change;
    const isDirectory = entry.kind === "directory";
    const isStored = entry.origin === "repository";
    if (isStored && (changes & ~TIME_ONLY) === 0 && (isDirectory || !this.isNamed(path))) {
      // Only the time changed, so just record it. Several layers write into a directory, so
      // its time belongs to none. And moving a file to this layer would hide all later
      // changes to it in its own.
      const unlisted = isDirectory ? "new" : undefined;
      this.localEdits.set(path, { ...entry, metadata: metadataOf(stat), unlisted });
    } else if (isStored && this.layers.rank(entry.url) > this.layers.rank(this.url.id)) {
      this.send(change);
    } else {
      if (!isStored || !isDirectory || stat.kind !== "directory") this.closed.add(path);
      this.leaveOut(change);
    }
  }
}
