import type { Context } from "../config/context.ts";
import { isWorkingCopy, type Location } from "../config/location.ts";
import { applyUrlSpec, type Url, type UrlSpec } from "../config/urls.ts";
import { FsvsError } from "../model/errors.ts";
import type { RevisionSpec } from "../model/revision.ts";
import { exists, removeFile } from "../sys/filesystem/files.ts";
import { listFile } from "../waa/store.ts";
import { reportInnerCopies } from "../working-copy/boundary/inner.ts";
import { defineUrls } from "./setup/create.ts";
import { recover, withLock } from "./recovery.ts";
import { update } from "./update/update.ts";

/**
 * Checks the URLs out and returns the revision of each. Running it again after a
 * crash finishes the work.
 */
export function checkout(
  context: Context,
  location: Location,
  specs: readonly UrlSpec[],
  revision: RevisionSpec | undefined,
): ReadonlyMap<Url, number> {
  const wanted = specs.reduce<Url[]>((list, spec) => applyUrlSpec(list, spec, new Map()), []);
  return withLock(context, location, (wc) => {
    const existed = isWorkingCopy(context.areas, location.root);
    const names = (urls: readonly Url[]): string =>
      urls
        .map(({ url }) => url)
        .sort()
        .join("\n");
    if (wc.urls.length > 0 && names(wc.urls) !== names(wanted)) {
      throw new FsvsError(
        `${location.root} is already a working copy of ${wc.urls[0]?.url}`,
        'change its URLs with "fsvs urls"',
      );
    }
    // Store the URLs first, so that "update" can finish an interrupted checkout too.
    defineUrls(wc, [], specs);
    try {
      recover(wc);
      const targets = wc.urls.map((url) => ({ url, revision: revision ?? url.target }));
      const { revisions } = update(wc, { targets, conflict: "refuse", silent: true });
      // Write our URL list again. A restored system may have brought its own, whose numbers
      // don't match our entries.
      wc.setUrls(wc.urls);
      reportInnerCopies(context, wc.entries.root);
      return revisions;
    } catch (error) {
      if (!existed && !exists(listFile(location))) removeFile(`${location.conf}/Urls`);
      throw error;
    }
  });
}
