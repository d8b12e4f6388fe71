import type { EntryError } from "../../model/errors.ts";
import { type Report, skipped } from "../../model/events.ts";
import { ancestorsOf, type Path, ROOT } from "../../model/path.ts";

/**
 * What a commit does about an entry that it cannot store. `commit` stores all or nothing. `save`,
 * which often runs unattended, names the entry and stores the rest.
 */
export class Omissions {
  readonly areAllowed: boolean;
  private readonly report: Report;
  private readonly paths = new Set<Path>();

  constructor(report: Report, areAllowed: boolean) {
    this.report = report;
    this.areAllowed = areAllowed;
  }

  /** Throws the error, or leaves its entry out with all below it. */
  refuse(error: EntryError): void {
    if (!this.areAllowed || error.path === ROOT) throw error;
    this.skip(error);
  }

  /** Leaves an entry out of any commit. */
  skip(error: EntryError): void {
    if (!this.covers(error.path)) this.report(skipped(error));
    this.leaveOut(error.path);
  }

  /** For an entry that goes with one that was named already. */
  leaveOut(path: Path): void {
    this.paths.add(path);
  }

  covers(path: Path): boolean {
    return this.paths.size > 0 && [path, ...ancestorsOf(path)].some((at) => this.paths.has(at));
  }
}
