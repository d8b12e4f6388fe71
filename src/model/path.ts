import type { Bytes } from "./text/bytes.ts";

/** A path below the root of a tree, such as "ssh/config". The root itself is "". */
export type Path = Bytes;

export const ROOT: Path = "";

export const join = (parent: Path, child: Path): Path =>
  parent === ROOT ? child : child === ROOT ? parent : `${parent}/${child}`;

export const parentOf = (path: Path): Path => path.slice(0, Math.max(path.lastIndexOf("/"), 0));

export const nameOf = (path: Path): Bytes => path.slice(path.lastIndexOf("/") + 1);

export const namesOf = (path: Path): Bytes[] => (path === ROOT ? [] : path.split("/"));

/** Whether `path` is `ancestor` or lies below it. */
export const isWithin = (path: Path, ancestor: Path): boolean =>
  ancestor === ROOT ||
  (path.startsWith(ancestor) && (path.length === ancestor.length || path[ancestor.length] === "/"));

/** Returns `path` relative to `ancestor`, which it must be within. */
export const below = (path: Path, ancestor: Path): Path =>
  ancestor === ROOT ? path : path.slice(ancestor.length + 1);

/** The directories above a path, from the root down. */
export function ancestorsOf(path: Path): Path[] {
  const ancestors = path === ROOT ? [] : [ROOT];
  for (let at = path.indexOf("/"); at >= 0; at = path.indexOf("/", at + 1)) {
    ancestors.push(path.slice(0, at));
  }
  return ancestors;
}

/** Returns a fast test for whether a path is at or below any of `tops`. */
export function withinAny(tops: Iterable<Path>): (path: Path) => boolean {
  const set = new Set(tops);
  return (path) =>
    set.has(path) || (set.size > 0 && ancestorsOf(path).some((above) => set.has(above)));
}

/** The spelling that patterns and messages use: "." or "./ssh/config". */
export const dotted = (path: Path): Bytes => (path === ROOT ? "." : `./${path}`);

export const isLegalName = (name: Bytes): boolean =>
  name !== "" && name !== "." && name !== ".." && !name.includes("/") && !name.includes("\0");

const SLASH = 0x2f;

/**
 * Compares byte by byte, with "/" sorting first. `outerFirst` says whether a directory comes before
 * the paths inside it.
 */
function comparePaths(a: Path, b: Path, outerFirst: boolean): number {
  const common = Math.min(a.length, b.length);
  let at = 0;
  while (at < common && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  if (at < common) return rank(a.charCodeAt(at)) - rank(b.charCodeAt(at));
  const longer = a.length > b.length ? a : b;
  const isNested = at === 0 || (at < longer.length && longer.charCodeAt(at) === SLASH);
  return isNested && !outerFirst ? b.length - a.length : a.length - b.length;
}

const rank = (byte: number): number => (byte === SLASH ? -1 : byte);

/** Sorts a directory before its contents, and siblings by their bytes. */
export const inTreeOrder = <T>(items: Iterable<T>, pathOf: (item: T) => Path): T[] =>
  Array.from(items).sort((a, b) => comparePaths(pathOf(a), pathOf(b), true));

/** Sorts a directory after its contents. */
export const contentsFirst = <T>(items: Iterable<T>, pathOf: (item: T) => Path): T[] =>
  Array.from(items).sort((a, b) => comparePaths(pathOf(a), pathOf(b), false));

/** Joins two sequences that are in tree order. Where both have a path, `first` wins. */
export function* mergeInTreeOrder<T>(
  first: readonly T[],
  second: Iterable<T>,
  pathOf: (item: T) => Path,
): Generator<T, void> {
  let next = 0;
  for (const item of second) {
    let order = -1;
    for (let own; order < 0 && (own = first[next]) !== undefined;) {
      order = comparePaths(pathOf(own), pathOf(item), true);
      if (order > 0) break;
      yield own;
      next++;
    }
    if (order !== 0) yield item;
  }
  yield* first.slice(next);
}

export const comesBefore = (a: Path, b: Path): boolean => comparePaths(a, b, true) < 0;

export const sortPaths = (paths: Iterable<Path>): Path[] => inTreeOrder(paths, (path) => path);

/** Drops the paths that lie below another one, and returns the rest in tree order. */
export function topmost(paths: Iterable<Path>): Path[] {
  const tops: Path[] = [];
  for (const path of sortPaths(paths)) {
    const last = tops.at(-1);
    if (last === undefined || !isWithin(path, last)) tops.push(path);
  }
  return tops;
}

/** A part of a tree: a path and `depth` levels below it. */
export interface Scope {
  readonly path: Path;
  readonly depth: number;
}

export const WHOLE_TREE: readonly Scope[] = [{ path: ROOT, depth: Infinity }];

export const inScopes = (path: Path, scopes: readonly Scope[]): boolean =>
  scopes.some(
    (scope) =>
      isWithin(path, scope.path) &&
      (scope.depth === Infinity || namesOf(below(path, scope.path)).length <= scope.depth),
  );

/** Joins an absolute directory and a path below it. */
export const absolute = (directory: Bytes, path: Path): Bytes =>
  path === ROOT ? directory : directory === "/" ? `/${path}` : `${directory}/${path}`;

/** The path of `location` below an absolute `directory`, or undefined if it lies elsewhere. */
export function relativeTo(location: Bytes, directory: Bytes): Path | undefined {
  if (directory === "/") return location.slice(1);
  return isWithin(location, directory) ? below(location, directory) : undefined;
}
