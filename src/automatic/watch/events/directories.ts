/** Keeps a watch on each directory of a tree, and turns what they report into paths. */
import { hasCode, SystemError } from "../../../model/errors.ts";
import { MAX_DEPTH } from "../../../model/limits.ts";
import {
  below,
  isWithin,
  join,
  nameOf,
  namesOf,
  parentOf,
  type Path,
} from "../../../model/path.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import type { Directory } from "../../../sys/filesystem/directory.ts";
import type { Tree } from "../../../sys/filesystem/tree.ts";
import { Fanotify } from "../../../sys/notify/fanotify.ts";
import { Inotify } from "../../../sys/notify/inotify.ts";
import { Happened, type Notification, type Notifier } from "../../../sys/notify/notifier.ts";
import { subdirectoriesOf } from "../../../sys/notify/subdirectories.ts";

const { movedAway, movedHere, created, deleted, selfDeleted, selfMoved, toDirectory } = Happened;
const CAME_OR_WENT = movedAway | movedHere | created | deleted;
/** A directory that has gone, or that we may not read. A save reports the second. */
const OUT_OF_REACH = ["ENOENT", "ENOTDIR", "ELOOP", "EACCES", "ESTALE"];

interface Watched {
  readonly path: Path;
  readonly notifier: Notifier;
  readonly id: Bytes;
  children: Map<Bytes, Watched> | undefined;
  /** Another path of the same directory: a bind mount, or the one it has just been moved from. */
  twin: Watched | undefined;
}

export interface Sighting extends Pick<Notification, "process"> {
  readonly path: Path;
  /** A directory came or went. */
  readonly isDeep: boolean;
  readonly isMove: boolean;
}

export interface Surroundings {
  readonly tree: Tree;
  readonly wants: (path: Path, isDirectory: boolean) => boolean;
  /** Called for a directory that cannot be watched. */
  readonly onBlind: (path: Path, error: SystemError) => void;
}

export class WatchedDirectories {
  readonly notifiers: readonly Notifier[];
  private readonly top: Path;
  private readonly fanotify: Fanotify | undefined;
  private readonly inotify: Inotify;
  /** The ids of the two notifiers differ in length, so they can share a map. */
  private readonly byId = new Map<Bytes, Watched>();
  private root: Watched | undefined;
  /** These lose their watch only after a walk, so that one which was just moved has no gap. */
  private dropped: Watched[] = [];

  private constructor(top: Path, fanotify: Fanotify | undefined, inotify: Inotify) {
    this.top = top;
    this.fanotify = fanotify;
    this.inotify = inotify;
    this.notifiers = fanotify ? [fanotify, inotify] : [inotify];
  }

  /** Nothing is watched until `follow` is called for `top`. */
  static open(top: Path): WatchedDirectories {
    return new WatchedDirectories(top, Fanotify.open(), Inotify.open());
  }

  get seesProcesses(): boolean {
    return this.fanotify !== undefined;
  }

  private find(path: Path): Watched | undefined {
    let found = isWithin(path, this.top) ? this.root : undefined;
    for (const name of namesOf(below(path, this.top))) found = found?.children?.get(name);
    return found;
  }

  has(path: Path): boolean {
    return this.find(path) !== undefined;
  }

  /**
   * Whether the top is still the directory that is watched. A deleted one reports its end only when
   * the last process has left it.
   */
  isTopWatched({ tree }: Surroundings): boolean {
    try {
      const directory = tree.find(this.top);
      return directory !== undefined && this.root?.notifier.watch(directory) === this.root?.id;
    } catch (error) {
      if (error instanceof SystemError) return false;
      throw error;
    }
  }

  private drop(watched: Watched): void {
    for (const child of watched.children?.values() ?? []) this.drop(child);
    let first = this.byId.get(watched.id);
    if (first === watched) first = watched.twin;
    for (let at = first; at; at = at.twin) if (at.twin === watched) at.twin = watched.twin;
    if (first) this.byId.set(watched.id, first);
    else this.byId.delete(watched.id);
    this.dropped.push(watched);
  }

  /** fanotify refuses some filesystems, such as /proc and many of FUSE. */
  private watch(directory: Directory): [Notifier, Bytes] {
    try {
      if (this.fanotify) return [this.fanotify, this.fanotify.watch(directory)];
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
    }
    return [this.inotify, this.inotify.watch(directory)];
  }

  /** A directory is watched before it is read, so no new one below it can be missed. */
  private add(path: Path, parent: Watched | undefined, around: Surroundings): void {
    try {
      const directory = around.tree.find(path);
      if (!directory) return;
      const [notifier, id] = this.watch(directory);
      const watched = { path, notifier, id, children: undefined, twin: this.byId.get(id) };
      this.byId.set(id, watched);
      if (parent) (parent.children ??= new Map()).set(nameOf(path), watched);
      else this.root = watched;
      for (const name of namesOf(path).length < MAX_DEPTH ? subdirectoriesOf(directory) : [])
        if (around.wants(join(path, name), true)) this.add(join(path, name), watched, around);
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      if (!hasCode(error, ...OUT_OF_REACH)) around.onBlind(path, error);
    }
  }

  /**
   * Makes the watches at and below a path match the disk. It goes by what is there now, because
   * events are old when they are read, and fanotify merges them out of order.
   */
  follow(path: Path, around: Surroundings): void {
    const parent = path === this.top ? undefined : this.find(parentOf(path));
    if (!parent && path !== this.top) return;
    const old = this.find(path);
    if (old) this.drop(old);
    if (parent) parent.children?.delete(nameOf(path));
    else this.root = undefined;
    around.tree.forget();
    if (!parent || around.wants(path, true)) this.add(path, parent, around);
  }

  /** Removes the watches that `follow` has found no further use for. */
  sweep({ tree }: Surroundings): void {
    for (const { notifier, id } of this.dropped)
      if (!this.byId.has(id)) notifier.unwatch(id, tree.root);
    this.dropped = [];
  }

  /** Passes on the wanted changes. Returns false if the watches have to be set up afresh. */
  read(around: Surroundings, receive: (sighting: Sighting) => void): boolean {
    let isIntact = true;
    const handle = ({ watch, name, bits, process }: Notification): void => {
      const paths: Path[] = [];
      for (let at = this.byId.get(watch); at; at = at.twin) paths.push(join(at.path, name));
      for (const path of paths) {
        if (name === "" && bits & (selfDeleted | selfMoved)) {
          // Of any other directory, its parent tells.
          if (path === this.top) isIntact = false;
          if (!(bits & Happened.attributes)) continue;
        }
        const isDirectory = name === "" || (bits & toDirectory) !== 0;
        const isWatched = isDirectory && this.has(path);
        if (!isWatched && !around.wants(path, isDirectory)) continue;
        // A directory that is not watched yet may just have been made readable.
        const isDeep = isDirectory && ((bits & CAME_OR_WENT) !== 0 || !isWatched);
        if (isDeep) this.follow(path, around);
        receive({
          path,
          isDeep,
          isMove: isDeep && (bits & (movedAway | movedHere)) !== 0,
          process,
        });
      }
    };
    for (const notifier of this.notifiers) if (!notifier.read(handle)) isIntact = false;
    return isIntact;
  }

  /** Throws away what has been reported, for a tree that cannot be opened. */
  discardEvents(): void {
    for (const notifier of this.notifiers) notifier.read(() => undefined);
  }
}
