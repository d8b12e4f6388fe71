/** Notices changes to what a working copy versions: its patterns, URLs, entry list and place. */
import type { Areas } from "../../../config/areas.ts";
import type { Location } from "../../../config/location.ts";
import { unless } from "../../../model/errors.ts";
import { absolute, ancestorsOf } from "../../../model/path.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { Directory } from "../../../sys/filesystem/directory.ts";
import { Inotify } from "../../../sys/notify/inotify.ts";
import { Happened } from "../../../sys/notify/notifier.ts";
import type { SavePlace } from "../../save.ts";

const UNREACHABLE = ["ENOENT", "ENOTDIR", "EACCES"];
const OWN_SETTINGS = ["Ign", "Urls", "config", "groups"];

/** Differs whenever the entry list has been written. */
export function listStamp({ waa }: Location): string {
  const stat = unless(UNREACHABLE, () => Directory.open(waa).use((it) => it.statOf("dir")));
  return `${stat?.inode} ${stat?.mtime} ${stat?.size}`;
}

export class WatchedSettings {
  private readonly inotify: Inotify;
  private readonly areas: Areas;
  private readonly place: SavePlace;
  /** For each watched folder, the names in it that matter, or undefined for all. */
  private readonly folders = new Map<Bytes, readonly Bytes[] | undefined>();

  private constructor(inotify: Inotify, areas: Areas, place: SavePlace) {
    this.inotify = inotify;
    this.areas = areas;
    this.place = place;
  }

  static open(areas: Areas, place: SavePlace): WatchedSettings {
    return new WatchedSettings(Inotify.open(), areas, place);
  }

  get fd(): number {
    return this.inotify.fd;
  }

  /** Watches the folders that exist now. Without a watch, a change waits for the next full scan. */
  follow(): void {
    const { areas } = this;
    const { location, path: top } = this.place;
    this.folders.clear();
    const watch = (folder: Bytes, names?: readonly Bytes[], bits?: number): void =>
      void unless([...UNREACHABLE, "ENOSPC"], () =>
        Directory.open(folder).use((it) => this.folders.set(this.inotify.watch(it, bits), names)),
      );
    // The tree's own watches would go along in silence if a directory above it were renamed.
    for (const above of ancestorsOf(absolute(location.root, top).slice(1)).slice(1))
      watch(`/${above}`, undefined, Happened.selfMoved);
    // This one only has to end the wait, since `listStamp` tells whether the list has changed.
    watch(location.waa, []);
    watch(location.conf, OWN_SETTINGS);
    watch(`${location.conf}/groups`);
    watch(`${areas.conf}/groups`);
  }

  /** Whether a file of the configuration has changed since the last call. */
  haveChanged(): boolean {
    const changed: Bytes[] = [];
    const isComplete = this.inotify.read(({ watch, name }) => {
      if (this.folders.has(watch) && (this.folders.get(watch)?.includes(name) ?? true))
        changed.push(name);
    });
    return changed.length > 0 || !isComplete;
  }
}
