/** Lets a package manager go first, so that its run is not saved half done. */
import type { Context } from "../config/context.ts";
import type { Report } from "../model/events.ts";
import { isPackageRunActive } from "./packages/managers.ts";

class PackageRun extends Error {}

/**
 * Runs `work`, but gives up and returns false if a package manager is running. That is checked at
 * the start, after the scan, and after each entry that is read.
 */
export function unlessPackageRun(context: Context, work: (context: Context) => void): boolean {
  const check = (): void => {
    if (isPackageRunActive(context.areas.softroot)) throw new PackageRun();
  };
  const report: Report = (event) => {
    if (event.type === "committing" || event.type === "progress") check();
    context.report(event);
  };
  try {
    check();
    work({ ...context, report });
    return true;
  } catch (error) {
    if (error instanceof PackageRun) return false;
    throw error;
  }
}
