/** Runs update pipes for commands that read many versions, and go on past one that they cannot. */
import { EntryError, FsvsError } from "../model/errors.ts";
import { skipped } from "../model/events.ts";
import type { Path } from "../model/path.ts";
import { type Properties, Property } from "../model/properties.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { Pipe } from "../repo/pipe.ts";
import type { Sink } from "../sys/filesystem/file.ts";
import type { TargetTree } from "../working-copy/target-tree.ts";

export interface StoredFile {
  readonly path: Path;
  readonly revision: number;
  readonly properties: Properties;
}

/** Every refusal and failure is reported as skipped, so the run ends with exit code 2. */
export class UpdatePipes {
  private readonly targetTree: TargetTree;
  private readonly refused = new Set<Bytes>();

  constructor(targetTree: TargetTree) {
    this.targetTree = targetTree;
  }

  /** True too if the file has no pipe. The user is asked about each command only once. */
  approves(path: Path, properties: Properties): boolean {
    const command = properties.get(Property.updatePipe);
    if (command === undefined) return true;
    if (this.refused.has(command)) return false;
    const { remotes, context } = this.targetTree;
    try {
      remotes.requireApproval(path, properties, Property.updatePipe);
      return true;
    } catch (error) {
      if (!(error instanceof EntryError)) throw error;
      this.refused.add(command);
      context.report(skipped(error));
      return false;
    }
  }

  /**
   * Turns the stored text, which `feed` supplies, into the content of the file. If this returns
   * false, what `sink` got must not be used.
   */
  decode(file: StoredFile, feed: (sink: Sink) => void, sink: Sink): boolean {
    const { path, revision, properties } = file;
    const command = properties.get(Property.updatePipe);
    if (command === undefined) {
      feed(sink);
      return true;
    }
    if (!this.approves(path, properties)) return false;
    const { remotes, context } = this.targetTree;
    const environment = remotes.environmentFor(path, revision);
    const pipe = Pipe.start(Property.updatePipe, command, path, environment, sink);
    try {
      feed(pipe.write);
      pipe.finish();
      return true;
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      const message = `cannot read revision ${revision}: ${error.message}`;
      context.report({ type: "skipped", message, hint: error.hint });
      return false;
    } finally {
      pipe.abort();
    }
  }
}
