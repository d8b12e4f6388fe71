/** Runs the commands in fsvs:commit-pipe and fsvs:update-pipe. */
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError } from "../model/errors.ts";
import { dotted, type Path } from "../model/path.ts";
import { Filter, shell, type Program } from "../sys/process/child.ts";
import type { Sink } from "../sys/filesystem/file.ts";

/** Returns the directory and the variables with which a command runs for an entry. */
export type CommandEnvironment = (path: Path, revision?: number) => Omit<Program, "argv">;

/** A running pipe command. Either `finish` or `abort` must be called. */
export class Pipe {
  private readonly filter: Filter;
  private readonly description: Bytes;

  private constructor(filter: Filter, description: Bytes) {
    this.filter = filter;
    this.description = description;
  }

  static start(
    property: Bytes,
    command: Bytes,
    path: Path,
    environment: Omit<Program, "argv">,
    sink: Sink,
  ): Pipe {
    const filter = Filter.start({ argv: shell(command), ...environment }, sink);
    return new Pipe(filter, `the ${property} of ${dotted(path)} ("${command}")`);
  }

  readonly write: Sink = (chunk) => this.filter.write(chunk);

  finish(): void {
    const code = this.filter.finish();
    if (code !== 0) throw new FsvsError(`${this.description} failed with exit code ${code}`);
  }

  abort(): void {
    this.filter.abort();
  }
}
