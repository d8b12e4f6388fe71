/** Listens to everything that can change one tree, and notes it in the tree's schedule. */
import type { Context } from "../../../config/context.ts";
import { locationOf } from "../../../config/location.ts";
import { type SystemError, unless } from "../../../model/errors.ts";
import { absolute, isWithin, parentOf, type Path, relativeTo } from "../../../model/path.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { shellWord } from "../../../model/text/shell-word.ts";
import { Tree } from "../../../sys/filesystem/tree.ts";
import { limitHint } from "../../../sys/notify/inotify.ts";
import { releaseMemory, steadyTime } from "../../../sys/notify/wait.ts";
import type { SavePlace } from "../../save.ts";
import { type Sighting, type Surroundings, WatchedDirectories } from "./directories.ts";
import type { OwnWrites } from "./own-writes.ts";
import { Relevance } from "./relevance.ts";
import { isWatched } from "../locks.ts";
import type { Schedule } from "../schedule.ts";
import { listStamp, WatchedSettings } from "./settings.ts";

const UNREACHABLE = ["ENOENT", "ENOTDIR", "EACCES", "ESTALE", "EIO", "ENOTCONN"];

export class TreeMonitor {
  /** The entry list as the watcher's last save left it. Any other was written by somebody else. */
  private knownList: string;
  private readonly context: Context;
  private readonly place: SavePlace;
  private readonly schedule: Schedule;
  private readonly ownWrites: OwnWrites;
  private readonly directories: WatchedDirectories;
  private readonly settings: WatchedSettings;
  private readonly said = new Set<string>();
  private relevance: Relevance | undefined;
  private isStale = true;

  /** Opens the notifiers. Nothing is watched until `refresh` is called. */
  static open(
    context: Context,
    place: SavePlace,
    schedule: Schedule,
    ownWrites: OwnWrites,
  ): TreeMonitor {
    const sources = {
      directories: WatchedDirectories.open(place.path),
      settings: WatchedSettings.open(context.areas, place),
      knownList: listStamp(place.location),
    };
    return new TreeMonitor(context, place, schedule, ownWrites, sources);
  }

  private constructor(
    context: Context,
    place: SavePlace,
    schedule: Schedule,
    ownWrites: OwnWrites,
    sources: { directories: WatchedDirectories; settings: WatchedSettings; knownList: string },
  ) {
    this.context = context;
    this.place = place;
    this.schedule = schedule;
    this.ownWrites = ownWrites;
    this.directories = sources.directories;
    this.settings = sources.settings;
    this.knownList = sources.knownList;
  }

  get fds(): number[] {
    return [...this.directories.notifiers.map(({ fd }) => fd), this.settings.fd];
  }

  get seesProcesses(): boolean {
    return this.directories.seesProcesses;
  }

  private sayOnce(topic: string, message: () => Bytes): void {
    if (!this.said.has(topic)) this.context.report({ type: "notice", message: message() });
    this.said.add(topic);
  }

  private onBlind(path: Path, error: SystemError): void {
    const { location, path: top } = this.place;
    const isLimit = error.code === "ENOSPC";
    this.schedule.isBlind = true;
    this.sayOnce(error.code, () =>
      [
        `cannot watch ${absolute(location.root, path)}: `,
        isLimit ? "inotify's limit of watches is reached" : error.reason,
        `; until that changes, all of ${absolute(location.root, top)} is scanned every 10 minutes`,
        isLimit ? `\nhint: ${limitHint("max_user_watches")}` : "",
      ].join(""),
    );
  }

  /** The tree is open only during `work`, so that its filesystem can be unmounted. */
  private inTree<T>(work: (around: Surroundings) => T): T | undefined {
    const { relevance } = this;
    const { root } = this.place.location;
    const tree = relevance && unless(UNREACHABLE, () => Tree.open(root));
    if (!tree) return undefined;
    const around: Surroundings = {
      tree,
      wants: (path, isDirectory) =>
        path === this.place.path || relevance.wants(tree, path, isDirectory),
      onBlind: (path, error) => this.onBlind(path, error),
    };
    try {
      return work(around);
    } finally {
      this.directories.sweep(around);
      tree.close();
      if (relevance.release()) releaseMemory();
    }
  }

  /** Has all watches set up afresh by the next `refresh`. A scan of everything must follow. */
  markStale(): void {
    this.isStale = true;
  }

  /** After a split, the user would otherwise take the directory to be still watched. */
  private nameInner(top: Path): void {
    const folder = absolute(this.place.location.root, top);
    if (!isWithin(top, this.place.path) || isWatched(locationOf(this.context.areas, folder)))
      return;
    this.sayOnce(
      folder,
      () =>
        `${folder} is not watched any more, since it is a working copy of its own\n` +
        `hint: restart the service, or run "fsvs watch ${shellWord(folder)}" too`,
    );
  }

  /** Reads the settings again and walks the tree, if anything has made that necessary. */
  refresh(): void {
    if (!this.isStale) return;
    this.settings.follow();
    const before = this.relevance?.inner;
    this.relevance = Relevance.read(this.context, this.place.location);
    for (const top of this.relevance.inner)
      if (before?.includes(top) === false) this.nameInner(top);
    this.schedule.isBlind = false;
    this.inTree((around) => this.directories.follow(this.place.path, around));
    this.isStale = !this.directories.has(this.place.path);
  }

  private note(sighting: Sighting, now: number): void {
    const { path, isDeep, isMove, process } = sighting;
    if (!process && this.seesProcesses) {
      const file = absolute(this.place.location.root, path);
      this.sayOnce(
        "anonymous",
        () => `fanotify cannot watch the filesystem of ${file}, so changes there get no name`,
      );
    }
    // A hook has the login user of whoever started the watcher, who did not make the change.
    const login = this.ownWrites.isOfSave(sighting) ? undefined : process?.login;
    const actors = process ? [{ program: process.program, login }] : [];
    const hint = { path, isDeep, actors, movers: isMove ? actors : [] };
    const writer = this.ownWrites.writerOf(sighting);
    this.schedule.note(hint, now, writer === "other");
    if (writer === "doubtful") this.schedule.saveLater(now);
  }

  /** Notes all that has happened up to now. */
  read(): void {
    const now = steadyTime();
    if (this.settings.haveChanged()) this.noteNewSettings();
    const isIntact = this.inTree((around) =>
      this.directories.read(around, (sighting) => this.note(sighting, now)),
    );
    if (isIntact) return;
    if (isIntact === undefined) this.directories.discardEvents();
    this.markStale();
    this.schedule.noteLostEvents(now);
  }

  /** Notices if another directory has taken the place of the watched one. */
  checkTop(): void {
    if (!this.inTree((around) => this.directories.isTopWatched(around))) this.noteNewSettings();
  }

  private noteNewSettings(): void {
    this.markStale();
    this.schedule.noteNewSettings(steadyTime());
  }

  /** Call this only while no save of the watcher can be writing the entry list. */
  checkList(): void {
    const stamp = listStamp(this.place.location);
    if (stamp === this.knownList) return;
    this.acceptList(stamp);
    this.noteNewSettings();
  }

  /** Takes an entry list as the watcher's own work. */
  acceptList(stamp = listStamp(this.place.location)): void {
    this.knownList = stamp;
    this.relevance?.forgetNames();
  }

  /** Stops watching the parts that a save has found to lie outside the working copy. */
  exclude(tops: readonly Path[]): void {
    const found = tops.filter((top) => this.relevance?.exclude(top));
    if (found.length === 0) return;
    this.inTree((around) => {
      for (const top of found) this.directories.follow(top, around);
    });
  }

  /** Call this with the mount points that have changed. */
  noteMounts(points: readonly Bytes[]): void {
    const { location, path: top } = this.place;
    const matters = (point: Bytes): boolean => {
      if (relativeTo(absolute(location.root, top), point) !== undefined) return true;
      const path = relativeTo(point, location.root);
      if (path === undefined || !this.directories.has(parentOf(path))) return false;
      return this.inTree(({ wants }) => wants(path, true)) ?? true;
    };
    if (points.some(matters)) this.noteNewSettings();
  }
}
