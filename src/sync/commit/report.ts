// Tells the user what a commit will store, and what it leaves out.
import type { Context } from "../../config/context.ts";
import type { Url } from "../../config/urls.ts";
import { Change } from "../../model/change.ts";
import { changeEvent } from "../../model/events.ts";
import { absolute, dotted, ROOT } from "../../model/path.ts";
import { localPlaceOf } from "../../repo/local/local-folder.ts";
import { isFolder } from "../../sys/filesystem/files.ts";
import { causeOf, type Exclusion, isOwnFile } from "../../working-copy/boundary/boundary.ts";
import { commandFor } from "../../working-copy/command-hint.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import type { Selection } from "./select/selection.ts";
import type { Workload } from "./workload.ts";

/**
 * Reports which of fsvs's own files are left out: those that changed, and on a first commit any
 * other repository in the tree.
 */
export function reportOutside(wc: WorkingCopy, url: Url, { scan }: Selection): void {
  const target = localPlaceOf(url.url)?.folder;
  const isOtherRepository = ({ top, reason }: Exclusion): boolean => {
    const folder = absolute(wc.location.root, top);
    return reason === "repository" && folder !== target && isFolder(folder);
  };
  const first =
    wc.urlState(url).current === 0 ? wc.boundary.exclusions.filter(isOtherRepository) : [];
  for (const exclusion of new Set([
    ...first,
    ...wc.boundary.exclusionsOf(scan.outside).filter(isOwnFile),
  ])) {
    const hint = wc.entries.get(exclusion.top)
      ? `; ${commandFor(wc.location, "unversion", exclusion.top)} drops what was stored of it`
      : "";
    wc.context.report({
      type: "notice",
      message: `${dotted(exclusion.top)} is left out: ${causeOf(exclusion)}${hint}`,
    });
  }
}

export function announce({ report }: Context, url: Url, workload: Workload): void {
  report({ type: "committing", url: url.url });
  for (const { change } of workload.all()) {
    if (change.path === ROOT || change.changes === 0) continue;
    // Don't list a file that only gained a hard link, or an unchanged file
    // inside a copied directory.
    const quiet =
      change.changes === Change.hardlink ||
      (change.changes === Change.copied && change.entry?.origin === "copied");
    if (!quiet) report(changeEvent(change));
  }
}
