/** Finds the working copy, and the parts of it, that the paths on a command line name. */
import { checkNamedAreas } from "../../config/areas.ts";
import {
  enclosingWorkingCopy,
  loadWorkingCopyOptions,
  type Location,
  resolveArgument,
} from "../../config/location.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { type Path, relativeTo, ROOT, type Scope } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { folderOf } from "../../sys/filesystem/files.ts";
import { ScanOption, type ScanOptions } from "../../sys/filesystem/threads/scanner.ts";
import { forgottenAround } from "../../working-copy/boundary/forgotten.ts";
import { refuseMovedTree } from "../../working-copy/identity/moved-trees.ts";
import { readWorkingCopy } from "../../working-copy/working-copy.ts";
import type { Invocation } from "../command.ts";
import type { GivenPaths } from "../output/paths.ts";
import { notInWorkingCopy } from "./outside.ts";
import { noteTreeOfOthers, refuseTreeOfOthers } from "./sudo.ts";

export interface Targets {
  readonly location: Location;
  /** One for each argument; the current directory if there was none. */
  readonly paths: readonly [Path, ...Path[]];
}

/** These create no repository, and scripts use them to back up what their user can only read. */
const NAME_THEIR_URL = ["urls", "checkout"];

/**
 * Reads the working copy's own options, and tells the terminal how the user spelled the paths. A
 * command that makes a working copy must call this before it creates anything.
 */
export function enter(
  { context, terminal, flags, command }: Invocation,
  location: Location,
  given: GivenPaths,
): void {
  if (NAME_THEIR_URL.includes(command.name)) noteTreeOfOthers(context, location.root);
  else if (!flags.has("new")) refuseTreeOfOthers(context, location.root);
  loadWorkingCopyOptions(context, location);
  terminal.showPathsOf(location.root, given);
}

/** These change what a working copy keeps of a forgotten directory inside it. */
const REACH_FORGOTTEN = ["add", "unversion"];

/** The working copy around a forgotten directory would take it for unchanged. */
function refuseForgotten({ context, command }: Invocation, places: readonly Bytes[]): void {
  if (REACH_FORGOTTEN.includes(command.name)) return;
  const { areas } = context;
  const roots = places.map((place) =>
    forgottenAround(areas, place, (at, ask) => readWorkingCopy(context, at, ask)),
  );
  for (const [index, place] of places.entries()) {
    const root = roots[index];
    // A shell's * names the directory itself among others.
    if (root !== undefined && (root !== place || !roots.includes(undefined)))
      throw notInWorkingCopy(areas, place, root);
  }
}

/** Finds the innermost working copy that holds all the paths, and throws if there is none. */
export function findTargets(
  invocation: Invocation,
  given: readonly Bytes[] = invocation.args,
): Targets {
  const { areas, options } = invocation.context;
  checkNamedAreas(areas, options);
  const places = (given.length > 0 ? given : ["."]).map((argument) =>
    resolveArgument(areas, argument),
  );
  refuseForgotten(invocation, places);
  let common = present(places[0], "path");
  while (places.some((place) => relativeTo(place, common) === undefined)) common = folderOf(common);
  const location = enclosingWorkingCopy(areas, common);
  if (!location) {
    const outside = places.find((place) => !enclosingWorkingCopy(areas, place));
    if (outside !== undefined) refuseMovedTree(areas, outside);
    throw outside === undefined
      ? new FsvsError("the paths lie in different working copies")
      : notInWorkingCopy(areas, outside);
  }
  const paths = places.map((place) => present(relativeTo(place, location.root), "path")) as [
    Path,
    ...Path[],
  ];
  enter(
    invocation,
    location,
    paths.map((path, index) => [path, given[index]]),
  );
  return { location, paths };
}

/** Like `findTargets`, but with no path the root is meant, and not the current directory. */
export function findTargetsOrRoot(invocation: Invocation): Targets {
  const targets = findTargets(invocation);
  if (invocation.args.length > 0) return targets;
  // As in FSVS 1.2, print paths from the current directory if they lie in it, else from the root.
  invocation.terminal.showPathsOf(targets.location.root, [
    [targets.paths[0], undefined],
    [ROOT, undefined],
  ]);
  return { location: targets.location, paths: [ROOT] };
}

/**
 * How far below each path to work. `usual` applies without -R and -N: 0 is the entry alone, 1 adds
 * its children, and 2 is everything below it.
 */
export function scopesOf({ flags }: Invocation, paths: readonly Path[], usual: 0 | 1 | 2): Scope[] {
  const level = usual + flags.recursion;
  return paths.map((path) => ({ path, depth: level >= 2 ? Infinity : Math.max(level, 0) }));
}

/** The option change_check, as bits of `ScanOption`. */
export function checksOf({ context }: Invocation): ScanOptions {
  const words = context.options.words("change_check");
  const has = (word: (typeof words)[number]): boolean =>
    words.includes(word) || words.includes("full");
  return (
    (has("file_mtime") ? ScanOption.hashSuspects : 0) |
    (has("dir") ? ScanOption.listAll : 0) |
    (has("allfiles") ? ScanOption.hashAll : 0)
  );
}
