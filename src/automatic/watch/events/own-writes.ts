/** Recognises what the watcher writes into a tree, which would otherwise wake save after save. */
import type { Areas } from "../../../config/areas.ts";
import type { Location } from "../../../config/location.ts";
import { unless } from "../../../model/errors.ts";
import { type Path, relativeTo } from "../../../model/path.ts";
import { exists, realPath } from "../../../sys/filesystem/files.ts";
import { STDERR, STDOUT } from "../../../sys/process/streams.ts";
import type { Sighting } from "./directories.ts";
import { MOST_HINTS } from "../schedule.ts";

/** The files in a tree that the watcher's output goes to, such as nohup.out. */
export const logFilesIn = ({ root }: Location): Path[] =>
  [STDOUT, STDERR].flatMap((fd) => {
    const file = unless(["ENOENT", "EACCES"], () => realPath(`/proc/self/fd/${fd}`));
    return (file && relativeTo(file, root)) ?? [];
  });

export const hasPostCommitHook = (areas: Areas, location: Location): boolean =>
  [areas, location].some(({ conf }) => exists(`${conf}/hooks/post-commit`));

/** A "doubtful" change wakes no save at once, but is followed by one that settles the doubt. */
export type Writer = "watcher" | "doubtful" | "other";

export class OwnWrites {
  /** The session of the save that is running. */
  session: number | undefined;
  private readonly logFiles: readonly Path[];
  /** During how many runs in a row of the hook and the alert each path changed, and only then. */
  private earlier = new Map<Path, number>();
  private current: Map<Path, number> | undefined;

  constructor(logFiles: readonly Path[]) {
    this.logFiles = logFiles;
  }

  /** A revision is being made, and commands of the user's will run after it. */
  expectCommands(): void {
    this.current ??= new Map();
  }

  endSave(): void {
    this.earlier = this.current ?? this.earlier;
    this.current = this.session = undefined;
  }

  /** Whether the running save or one of its commands is known to have made a change. */
  isOfSave({ process }: Sighting): boolean {
    return process?.session !== undefined && process.session === this.session;
  }

  /**
   * If the process is not known, a path counts as written by those commands once it has changed
   * during three of their runs in a row. The third is put off, since a program that writes every
   * few seconds wakes the very saves that its next write falls into.
   */
  writerOf(sighting: Sighting): Writer {
    const { path, process } = sighting;
    if (this.logFiles.includes(path)) return "watcher";
    if (!this.current) {
      // During a save, it may be the pre-commit hook that writes the same file.
      if (this.session === undefined) this.earlier.delete(path);
      return this.isOfSave(sighting) ? "watcher" : "other";
    }
    const runs = (this.earlier.get(path) ?? 0) + 1;
    if (this.current.size < MOST_HINTS) this.current.set(path, runs);
    if (process?.session !== undefined) return this.isOfSave(sighting) ? "watcher" : "other";
    if (runs === 1) return "other";
    return runs === 2 ? "doubtful" : "watcher";
  }
}
