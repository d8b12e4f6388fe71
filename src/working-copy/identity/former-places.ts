/**
 * Records where in the repository the parts of a tree were before a split or a join. A log follows
 * Subversion's copies by itself, but reading a path in an old revision does not.
 */
import { below, isLegalName, isWithin, join, type Path, ROOT } from "../../model/path.ts";
import { type Properties, Property } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { decodeUrlPath, encodeUrlPath } from "../../svn/url.ts";

export interface FormerPlace {
  /** The part of the working copy. */
  readonly path: Path;
  /** The last revision in which it was there. */
  readonly until: number;
  /** The stored path from the root of the repository. */
  readonly place: Path;
}

const isPath = (path: Path): boolean => path === ROOT || path.split("/").every(isLegalName);

/** Anyone with commit access can write the property, so malformed lines are passed over. */
export function formerPlacesIn(properties: Properties): FormerPlace[] {
  return (properties.get(Property.formerPlaces) ?? "").split("\n").flatMap((line) => {
    const [, path = "", until, place = ""] = /^\/(\S*) (\d{1,10}) \/(\S*)$/.exec(line) ?? [];
    const former = { path: decodeUrlPath(path), until: Number(until), place: decodeUrlPath(place) };
    return until !== undefined && isPath(former.path) && isPath(former.place) ? former : [];
  });
}

export const formerPlacesText = (places: readonly FormerPlace[]): Bytes =>
  places
    .map(({ path, until, place }) => `/${encodeUrlPath(path)} ${until} /${encodeUrlPath(place)}\n`)
    .join("");

export const isUrlOf = ({ place }: FormerPlace, url: Bytes): boolean =>
  decodeUrlPath(url).endsWith(`/${place}`);

/** The places that may have held a path in a revision. The first that existed then did. */
export const candidatesFor = (
  places: readonly FormerPlace[],
  path: Path,
  revision: number,
): FormerPlace[] =>
  places
    .filter((former) => revision <= former.until && isWithin(path, former.path))
    .sort((a, b) => b.path.length - a.path.length || a.until - b.until);

/** The places of the part at `top`, for a working copy that has it as its root. */
export function formerPlacesBelow(
  places: readonly FormerPlace[],
  top: Path,
  stored: (path: Path) => Path,
): FormerPlace[] {
  const covering = candidatesFor(places, top, 0);
  // A directory that was joined later did not share the earlier moves of the tree around it.
  const shared = covering.filter(({ until }, index) =>
    covering.slice(0, index).every((inner) => inner.until < until),
  );
  return [
    ...places
      .filter(({ path }) => path !== top && isWithin(path, top))
      .map((former) => ({ ...former, path: below(former.path, top) })),
    ...shared.map(({ path, until, place }) => ({
      path: ROOT,
      until,
      place: join(place, stored(below(top, path))),
    })),
  ];
}
