import type { EntryError } from "../../model/errors.ts";
import { type Report, skipped } from "../../model/events.ts";
import { ancestorsOf, type Path, ROOT } from "../../model/path.ts";

/**
 * Tracks the entries that a commit cannot store. `commit` stores all or nothing, but `save`, which
 * often runs unattended, reports such an entry and stores the rest.
 */
export class Omissions {
  readonly areAllowed: boolean;
  private readonly report: Report;
  private readonly paths = new Set<Path>();

  constructor(report: Report, areAllowed: boolean) {
    this.report = report;
    this.areAllowed = areAllowed;
  }

  /** Skips the entry and all below it if omissions are allowed, and otherwise throws the error. */
  refuse(error: EntryError): void {
    if (!this.areAllowed || error.path === ROOT) throw error;
    this.skip(error);
  }

  /** Reports an entry and leaves it out, even if omissions are not allowed. */
  skip(error: EntryError): void {
    if (!this.covers(error.path)) this.report(skipped(error));
    this.leaveOut(error.path);
  }

  /** Leaves an entry out without reporting it. */
  leaveOut(path: Path): void {
    this.paths.add(path);
  }

  covers(path: Path): boolean {
    return this.paths.size > 0 && [path, ...ancestorsOf(path)].some((at) => this.paths.has(at));
  }
}
