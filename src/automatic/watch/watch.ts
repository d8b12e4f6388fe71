/** Watches directories and saves their changes, until it is asked to stop. */
import type { Context } from "../../config/context.ts";
import { enclosingWorkingCopy, existingFolder } from "../../config/location.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { skipped } from "../../model/events.ts";
import { isWithin, relativeTo } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { MountTable } from "../../sys/notify/mount-table.ts";
import { deferStop, keepHeapSmall, steadyTime, URGENT, waitForAny } from "../../sys/notify/wait.ts";
import { READABLE } from "../../sys/process/poll.ts";
import { refuseMovedTree } from "../../working-copy/identity/moved-trees.ts";
import { listedFolders } from "../autosave.ts";
import type { SavePlace } from "../save.ts";
import { WatcherLock } from "./locks.ts";
import { TreeWatcher, type WatchRequest } from "./tree-watcher.ts";

/** After this many rounds without sleep, the watcher rests briefly, so that events gather. */
const BUSY_ROUNDS = 20;
const REST_MILLISECONDS = 10;

export const notWatchable = (folder: Bytes): FsvsError =>
  new FsvsError(
    `cannot watch ${folder}: no working copy holds it`,
    `start one with "fsvs save ${shellWord(folder)}"`,
  );

function placeOf({ areas }: Context, given: Bytes): SavePlace {
  const folder = existingFolder(given);
  const location = enclosingWorkingCopy(areas, folder);
  if (location)
    return { location, path: present(relativeTo(folder, location.root), "path"), isNew: false };
  refuseMovedTree(areas, folder);
  throw notWatchable(folder);
}

/** As in autosave, one listed directory that is missing does not keep the others from it. */
function listedPlaces(context: Context): SavePlace[] {
  const places = listedFolders(context).flatMap((folder) => {
    try {
      return placeOf(context, folder);
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      context.report(skipped(error));
      return [];
    }
  });
  if (places.length > 0) return places;
  throw new FsvsError(
    "there is nothing to watch",
    `name a working copy, or list it in ${context.areas.conf}/autosave`,
  );
}

/** Drops the places that another one includes. */
const distinct = (places: readonly SavePlace[]): SavePlace[] =>
  places.filter(({ location, path }, index) =>
    places.every(
      (other, at) =>
        other.location.root !== location.root ||
        !isWithin(path, other.path) ||
        (other.path === path && at >= index),
    ),
  );

function run(watchers: readonly TreeWatcher[], mounts: MountTable, stopRequest: number): void {
  let stopFds = [stopRequest];
  let busy = { since: 0, rounds: 0 };
  while (!watchers.every(({ isStopped }) => isStopped)) {
    const readable = [...stopFds, ...watchers.flatMap(({ fds }) => fds)];
    const ready = waitForAny(
      [[mounts.fd, URGENT], ...readable.map((fd) => [fd, READABLE] as const)],
      Math.min(...watchers.map(({ wakeAt }) => wakeAt)) - steadyTime(),
    );
    const points = ready.has(mounts.fd) ? mounts.changedPoints() : [];
    for (const watcher of watchers) {
      watcher.monitor.noteMounts(points);
      if (ready.has(stopRequest)) watcher.stop();
      watcher.step(ready);
    }
    if (ready.has(stopRequest)) stopFds = [];
    if (steadyTime() - busy.since > 1000) busy = { since: steadyTime(), rounds: 0 };
    if (++busy.rounds > BUSY_ROUNDS) waitForAny([], REST_MILLISECONDS);
  }
}

/**
 * Without `folders`, those of autosave are watched. Returns, after SIGTERM or SIGINT, whether
 * everything has been saved.
 */
export function watch(context: Context, folders: readonly Bytes[], request: WatchRequest): boolean {
  const stopRequest = deferStop();
  keepHeapSmall();
  const places =
    folders.length > 0 ? folders.map((folder) => placeOf(context, folder)) : listedPlaces(context);
  const locks = new Map<Bytes, WatcherLock>();
  const mounts = MountTable.open();
  const watchers = distinct(places).map((place) => {
    const { location } = place;
    const lock = locks.get(location.root) ?? WatcherLock.acquire(context.areas, location);
    locks.set(location.root, lock);
    return TreeWatcher.open(context, place, lock, request);
  });
  run(watchers, mounts, stopRequest);
  return !watchers.some(({ hasUnsaved }) => hasUnsaved);
}
