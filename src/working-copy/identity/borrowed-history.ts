/** After a split or a join, a working copy's older history lies under another URL. */
import type { Areas } from "../../config/areas.ts";
import { absolute, below, isWithin, join, type Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { type LocalPlace, localPlaceOf } from "../../repo/local/local-folder.ts";
import { knownLocations, readableStateAt, readableUrls } from "../known.ts";
import type { WorkingCopy } from "../working-copy.ts";
import { formerPlacesIn } from "./former-places.ts";

/** The other paths from the repository's root under which a path may have been stored. */
export const formerPathsOf = ({ entries, remotes }: WorkingCopy, path: Path): Path[] =>
  formerPlacesIn(entries.root.properties)
    .filter((former) => isWithin(path, former.path))
    .map((former) => join(former.place, remotes.names().storePath(below(path, former.path))));

/** The folders on this machine that belong to another URL now, but have a history in `top`. */
export function foldersWithHistoryIn(areas: Areas, top: LocalPlace): Bytes[] {
  const folders = knownLocations(areas).flatMap((location) => {
    const isElsewhere = readableUrls(location).some(({ url }) => {
      const own = localPlaceOf(url);
      return own?.folder === top.folder && !isWithin(own.path, top.path);
    });
    const root = isElsewhere ? readableStateAt(areas, location)?.entries.root : undefined;
    return (root ? formerPlacesIn(root.properties) : [])
      .filter(({ place }) => isWithin(place, top.path))
      .map(({ path }) => absolute(location.root, path));
  });
  return [...new Set(folders)].sort();
}
