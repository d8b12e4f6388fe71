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

export class OwnWrites {
  /** The session of the save that is running. */
  session: number | undefined;
  private readonly logFiles: readonly Path[];
  /** The paths that changed while the previous revision's hook and alert ran. */
  private earlier = new Set<Path>();
  private current: Set<Path> | undefined;

  constructor(logFiles: readonly Path[]) {
    this.logFiles = logFiles;
  }

  /** A revision is being made, and commands of the user's will run after it. */
  expectCommands(): void {
    this.current ??= new Set();
  }

  endSave(): void {
    this.earlier = this.current ?? this.earlier;
    this.current = this.session = undefined;
  }

  /**
   * If the process is not known, a path counts as written by those commands once it has changed
   * during two of their runs in a row.
   */
  readonly includes = ({ path, process }: Sighting): boolean => {
    if (this.logFiles.includes(path)) return true;
    if (this.current && this.current.size < MOST_HINTS) this.current.add(path);
    if (process?.session !== undefined) return process.session === this.session;
    return this.current !== undefined && this.earlier.has(path);
  };
}
