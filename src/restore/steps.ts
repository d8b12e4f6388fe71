/** Changes the tree. Each step can be repeated, and none overwrites what it did not expect. */
import type { Warnings } from "../config/warnings.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { FsvsError, isDiskFull, succeeds, unless } from "../model/errors.ts";
import { absolute, dotted, join, nameOf, parentOf, type Path } from "../model/path.ts";
import type { Attributes, SafeStep, Step } from "../model/step.ts";
import { Observation } from "../scan/observation.ts";
import { run, shell } from "../sys/process/child.ts";
import type { Directory } from "../sys/filesystem/directory.ts";
import { removeTree } from "../sys/filesystem/files.ts";
import { throwIfInterrupted } from "../sys/process/signals.ts";
import type { Tree } from "../sys/filesystem/tree.ts";
import { applyAttributesAt } from "./attributes.ts";
import { begunName, copyBeside, rewriteInPlace } from "./in-place.ts";
import { MINE, sideName } from "./side-name.ts";

type StepOf<A extends Step["action"]> = Extract<Step, { action: A }>;

export interface StepResults {
  /** Entries that could not be put in place, each with the side file that holds it instead. */
  readonly diverted: Map<Path, Bytes[]>;
  /** Things that the user should hear about, though nothing was lost. */
  readonly notices: Bytes[];
  /** The errors of the steps that failed. A failure does not stop the later steps. */
  readonly failures: FsvsError[];
}

const freeName = (directory: Directory, name: Bytes, suffix: Bytes): Bytes =>
  sideName(name, suffix, (candidate) => directory.statOf(candidate) !== undefined);

class StepRunner {
  readonly results: StepResults = { diverted: new Map(), notices: [], failures: [] };
  private readonly tree: Tree;
  private readonly warnings: Warnings;

  constructor(tree: Tree, warnings: Warnings) {
    this.tree = tree;
    this.warnings = warnings;
  }

  run(step: Step): void {
    // If its directory is gone, so is the entry, with whatever was staged for it.
    if (!this.tree.find(parentOf(step.path))) return;
    if (step.action === "place") this.place(step);
    else if (step.action === "remove") this.remove(step);
    else this.setAttributes(step);
  }

  private setAttributes({ path, inode, attributes }: StepOf<"attributes">): void {
    if (this.tree.stat(path)?.inode !== inode) return;
    const [directory, name] = this.tree.locate(path);
    applyAttributesAt(directory, name, dotted(path), inode, attributes, this.warnings);
  }

  private remove({ path, expected, keepAs }: StepOf<"remove">): void {
    const found = Observation.of(this.tree, path);
    if (!found?.meets(expected)) return;
    const [directory, name] = this.tree.locate(path);
    if (keepAs !== undefined) directory.rename(name, keepAs);
    else if (found.stat.kind !== "directory") directory.remove(name);
    else unless(["ENOTEMPTY", "EEXIST", "EBUSY"], () => directory.remove(name, true));
  }

  private place(step: StepOf<"place">): void {
    const { path, staged, expected } = step;
    const directory = this.tree.directory(parentOf(path));
    const rewrite = (attributes: Attributes): void =>
      rewriteInPlace(directory, nameOf(path), staged, attributes, this.warnings);
    if (step.inPlace && directory.statOf(begunName(staged))) return rewrite(step.inPlace);
    const stagedStat = directory.statOf(staged);
    if (!stagedStat) return;
    const found = Observation.of(this.tree, path);
    // A crashed run may already have linked the file to `keepAs`. That changed its stamp, but the
    // file is safe, so go on.
    const isKept =
      step.keepAs !== undefined && directory.statOf(step.keepAs)?.inode === found?.stat.inode;
    if (found && !isKept && !(expected && found.meets(expected))) {
      const kept = this.divert(step);
      this.results.notices.push(
        `${dotted(path)} changed at the last moment and stays; the repository's version is ${kept}`,
      );
      return;
    }
    try {
      if (found) this.makeWay(step, found, stagedStat.kind === "directory");
      if (step.install) this.install(step, step.install);
      else if (found && step.inPlace) rewrite(step.inPlace);
      else if (directory.statOf(nameOf(path))) directory.replace(staged, nameOf(path));
      else directory.rename(staged, nameOf(path));
      // If both names are hard links to one file, rename does nothing and the staged name stays.
      removeTree(directory, staged);
    } catch (error) {
      if (error instanceof FsvsError && !isDiskFull(error)) this.divert(step);
      throw error;
    }
  }

  /**
   * Keeps the old entry under another name if asked to, and clears the path if a rename
   * could not replace it.
   */
  private makeWay(
    { path, keepAs, inPlace }: StepOf<"place">,
    found: Observation,
    forDirectory: boolean,
  ): void {
    const [directory, name] = this.tree.locate(path);
    const isDirectory = found.stat.kind === "directory";
    if (keepAs !== undefined) {
      if (directory.statOf(keepAs)?.inode !== found.stat.inode) {
        // Prefer a hard link to a rename, so that the path is never missing.
        const linked =
          !isDirectory &&
          succeeds(["EPERM", "ENOTSUP", "EMLINK", "EXDEV"], () =>
            directory.createHardLink(keepAs, directory, name),
          );
        if (!linked && inPlace) return copyBeside(directory, name, keepAs, this.warnings);
        if (!linked) return directory.rename(name, keepAs);
      }
    } else if (isDirectory) {
      if (succeeds(["ENOTEMPTY", "EEXIST"], () => directory.remove(name, true))) return;
      const aside = freeName(directory, name, MINE);
      directory.rename(name, aside);
      this.results.notices.push(
        `${dotted(path)} held entries that are not versioned, and is kept as ${aside}`,
      );
      return;
    }
    if (forDirectory) directory.remove(name);
  }

  private divert({ path, staged, suffix }: StepOf<"place">): Bytes {
    const [directory, name] = this.tree.locate(path);
    const side = freeName(directory, name, suffix);
    const kept = succeeds(["ENOENT", "EPERM", "EACCES"], () => directory.rename(staged, side));
    this.results.diverted.set(path, kept ? [side] : []);
    if (!kept) removeTree(directory, staged);
    return side;
  }

  private install(
    { path, staged }: StepOf<"place">,
    { command, variables }: NonNullable<StepOf<"place">["install"]>,
  ): void {
    const { location, root } = this.tree;
    const places = {
      tmp: absolute(location, join(parentOf(path), staged)),
      dest: absolute(location, path),
    };
    const code = run({
      argv: shell(command),
      variables: { ...variables, ...places },
      directory: root,
    });
    if (code !== 0)
      throw new FsvsError(
        `the fsvs:install of ${dotted(path)} ("${command}") failed with exit code ${code}`,
      );
  }
}

/**
 * Runs the steps in order. They stop for a signal only if a later run can
 * finish them (`resumable`).
 */
export function runSteps(
  tree: Tree,
  steps: readonly SafeStep[],
  warnings: Warnings,
  resumable: boolean,
): StepResults {
  const runner = new StepRunner(tree, warnings);
  tree.forget();
  for (const step of steps) {
    if (resumable) throwIfInterrupted();
    try {
      runner.run(step);
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      // With the disk full, the staged entries wait for the next run.
      if (isDiskFull(error)) throw error;
      runner.results.failures.push(error);
    }
  }
  tree.forget();
  return runner.results;
}
