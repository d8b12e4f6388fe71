/** Reads part of a working copy at one revision, wherever a split or a join has left it since. */
import { baseOf, type Entry, type Source } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import {
  ancestorsOf,
  below,
  dotted,
  inTreeOrder,
  isWithin,
  join,
  type Path,
  ROOT,
  topmost,
} from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Exclusion } from "../../working-copy/boundary/boundary.ts";
import { innerCopiesIn } from "../../working-copy/boundary/inner.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { readSnapshot, type Snapshot } from "./snapshot.ts";

/** Whether the URL's tree left the path out in that revision, as a working copy of its own. */
function wasLeftOut(wc: WorkingCopy, { url, path, revision }: Source): boolean {
  const root = wc.remotes.past.find({ url, path: ROOT, revision });
  const repository = wc.remotes.repository(root.url);
  return (
    repository.stat(ROOT, revision) !== undefined &&
    innerCopiesIn(repository.rootProperties(revision)).has(path)
  );
}

/** The directories that a URL's own tree does not describe in a revision, as they joined later. */
export function joinedSince(wc: WorkingCopy, url: number, revision: number): Exclusion[] {
  const { past } = wc.remotes;
  return (revision === 0 ? [] : past.joinedBelow({ url, path: ROOT, revision }))
    .map((path) => ({ url, path, revision }))
    .filter((source) => past.find(source) !== source || wasLeftOut(wc, source))
    .map(({ path }) => ({ top: path, reason: "joined" }));
}

/** A restore would remove such a directory, as if it had been added since. */
function refuseLostHistory(wc: WorkingCopy, source: Source): void {
  if (wc.boundary.excludes(source.path) || !wasLeftOut(wc, source)) return;
  throw new FsvsError(
    `${dotted(source.path)} was a working copy of its own in revision ${source.revision}, ` +
      "and its history does not reach back that far",
    "name other paths, or a later revision",
  );
}

/** Like `readSnapshot`. Each of `paths` must be one that `Past` has in the revision. */
export function readPastSnapshot(
  wc: WorkingCopy,
  url: number,
  revision: number,
  paths: readonly Path[],
  purpose: "read" | "restore",
): Snapshot {
  const { past } = wc.remotes;
  if (!past.placesOf(url).some(({ until }) => revision <= until))
    return readSnapshot(wc, url, revision, paths, purpose);

  const entries = new Map<Path, Entry>();
  const specialTexts = new Map<Path, Bytes>();
  const absent: Path[] = [];
  const readPart = (top: Path, source: Source): void => {
    const part = readSnapshot(wc, source.url, revision, [source.path], purpose);
    const here = (path: Path): Path => join(top, below(path, source.path));
    for (const [path, entry] of part.entries)
      if (isWithin(path, source.path)) entries.set(here(path), { ...entry, url });
    for (const [path, text] of part.specialTexts) specialTexts.set(here(path), text);
    absent.push(...part.absent.map(here));
  };
  for (const path of topmost(paths)) {
    readPart(path, past.find({ url, path, revision }));
    for (const top of past.joinedBelow({ url, path, revision })) {
      const own = { url, path: top, revision };
      const source = past.find(own);
      if (source.path !== ROOT) {
        if (purpose === "restore") refuseLostHistory(wc, own);
        continue;
      }
      for (const map of [entries, specialTexts])
        for (const stale of map.keys()) if (isWithin(stale, top)) map.delete(stale);
      for (const above of ancestorsOf(top)) {
        const listed = wc.entries.get(above);
        if (listed && isWithin(above, path) && entries.get(above)?.kind !== "directory")
          entries.set(above, { ...baseOf(listed), revision });
      }
      readPart(top, source);
    }
  }
  return { entries: new Map(inTreeOrder(entries, ([path]) => path)), specialTexts, absent };
}
