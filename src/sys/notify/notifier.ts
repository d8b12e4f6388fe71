/** What fanotify and inotify have in common. */
import type { Bytes } from "../../model/text/bytes.ts";
import type { Directory } from "../filesystem/directory.ts";

/** The bits of an event. Both interfaces use the same values. */
export const Happened = {
  write: 0x2,
  attributes: 0x4,
  movedAway: 0x40,
  movedHere: 0x80,
  created: 0x100,
  deleted: 0x200,
  selfDeleted: 0x400,
  selfMoved: 0x800,
  toDirectory: 0x40000000,
} as const;

/** The process behind an event. Its fields are undefined if it ended before it was looked up. */
export interface Process {
  readonly program: Bytes | undefined;
  /** The id of the user who logged in, which sudo and su do not change. A service has none. */
  readonly login: number | undefined;
  readonly session: number | undefined;
}

export interface Notification {
  /** The directory, as `watch` named it. */
  readonly watch: Bytes;
  /** The name in it, or "" for the directory itself. */
  readonly name: Bytes;
  /** Bits of `Happened`. */
  readonly bits: number;
  /** Only fanotify tells this. */
  readonly process: Process | undefined;
}

export interface Notifier {
  /** Readable while notifications wait. */
  readonly fd: number;
  /** Watches a directory and its entries. Returns the same id for the same directory. */
  watch(directory: Directory): Bytes;
  /** `near` is a directory that is probably on the same filesystem. */
  unwatch(id: Bytes, near: Directory): void;
  /** Passes on all that has happened up to now, without waiting. Returns false if some is lost. */
  read(receive: (notification: Notification) => void): boolean;
}
