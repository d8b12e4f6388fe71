import type { Bytes } from "../../../model/text/bytes.ts";
import type { Entry } from "../../../model/entry.ts";
import { lazy } from "../../../model/lazy.ts";
import { ROOT, type Path } from "../../../model/path.ts";
import { Layers } from "../../../working-copy/layers/layers.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import type { EntryDetails } from "./status-line.ts";

/** An entry's URL as FSVS 1.2 prints it: the URL as it was given, then the path, not encoded. */
export function shownUrl(wc: WorkingCopy, id: number, path: Path): Bytes | undefined {
  const url = wc.url(id)?.url;
  return url === undefined || path === ROOT ? url : `${url}/${path}`;
}

/**
 * The URL that holds an entry or that it is pinned to. The root belongs to the highest URL until it
 * is stored.
 */
export const urlOfEntry = (
  wc: WorkingCopy,
  path: Path,
  entry: Entry | undefined,
): Bytes | undefined =>
  (entry && shownUrl(wc, entry.url, path)) ?? (path === ROOT ? wc.urls[0]?.url : undefined);

export function detailsOf(wc: WorkingCopy): EntryDetails {
  const layers = lazy(() => new Layers(wc.state, wc.urls));
  return {
    urls({ path, entry }) {
      const others = wc.urls
        .filter(({ id }) => wc.urls.length > 1 && layers().get(id, path))
        .map(({ id }) => shownUrl(wc, id, path));
      return [...new Set([urlOfEntry(wc, path, entry), ...others])].filter(
        (url) => url !== undefined,
      );
    },
    copiedFrom: ({ entry }) =>
      entry?.copyFrom && shownUrl(wc, entry.copyFrom.url, entry.copyFrom.path),
    isListed: (path) => wc.entries.get(path) !== undefined,
    groupWidth: lazy(() =>
      Math.max(
        "(none)".length,
        ...wc.rules().groups.uses.map(({ pattern }) => pattern.group.length),
      ),
    ),
  };
}
