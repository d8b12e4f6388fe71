/**
 * Says what belongs to a working copy. Every scan and every plan asks the same `Boundary`, so no
 * command can version, overwrite or remove what lies outside it. Patterns are applied on top of
 * this, and only to new entries.
 */
import {
  type Areas,
  hasLocalRepository,
  localRepository,
  userConfigFolder,
} from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import type { Url } from "../../config/urls.ts";
import { unless } from "../../model/errors.ts";
import { cached, lazy } from "../../model/lazy.ts";
import {
  absolute,
  dotted,
  isWithin,
  join,
  nameOf,
  type Path,
  relativeTo,
  ROOT,
} from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { localPlaceOf, locationOfUrl } from "../../repo/local/local-folder.ts";
import { encodeUrlPath, isLocalUrl } from "../../svn/url.ts";
import { folderOf, listFolder, realPath } from "../../sys/filesystem/files.ts";
import { variable } from "../../sys/process/process.ts";
import { knownLocations, readableUrls } from "../known.ts";

const CAUSES = {
  state: "fsvs keeps its own state there",
  key: "it is the key that decrypts the secrets",
  repository: "it is a repository that fsvs uses on this machine",
  inner: "it is a working copy of its own",
  unmounted: "the filesystem that was mounted there is absent",
  mounted: "another filesystem has been mounted there since",
  settings: "it holds the settings of fsvs, which are changed only if you name them",
} as const;

/** A path that lies outside, with all below it. */
export interface Exclusion {
  readonly top: Path;
  readonly reason: keyof typeof CAUSES;
}

export const causeOf = ({ reason }: Exclusion): string => CAUSES[reason];

/** Whether it is a file of fsvs itself. Unlike a mount, that is not expected to come back in. */
export const isOwnFile = (exclusion: Exclusion | undefined): boolean =>
  exclusion?.reason === "state" ||
  exclusion?.reason === "key" ||
  exclusion?.reason === "repository";

const REPOSITORY_PART = /\/(?:README\.txt|conf|dav|db|format|hooks|locks)(?=\/|$)/g;

export class Boundary {
  private readonly standing: () => readonly Exclusion[];
  private readonly added: Exclusion[] = [];

  private readonly isServed: (directory: Path) => boolean;

  /**
   * `standing` is called at the first question, which a clean status never asks. `isServed` says
   * whether a directory is a repository that a working copy reaches through a server.
   */
  constructor(
    standing: () => readonly Exclusion[],
    isServed: (directory: Path) => boolean = () => false,
  ) {
    this.isServed = cached(isServed);
    this.standing = lazy(standing);
  }

  get exclusions(): readonly Exclusion[] {
    return [...this.standing(), ...this.added];
  }

  /** Puts more outside, for the rest of this run. */
  narrow(exclusions: readonly Exclusion[]): void {
    this.added.push(...exclusions);
  }

  /** Why a path lies outside, if it does. */
  exclusionAt(path: Path): Exclusion | undefined {
    const covers = ({ top }: Exclusion): boolean => isWithin(path, top);
    return this.standing().find(covers) ?? this.added.find(covers) ?? this.servedAbove(path);
  }

  /** A server's URL does not say where its folder is, so that is found by the names in it. */
  private servedAbove(path: Path): Exclusion | undefined {
    for (const { index } of path.matchAll(REPOSITORY_PART)) {
      const top = path.slice(0, index);
      if (!this.isServed(top)) continue;
      this.added.push({ top, reason: "repository" });
      return this.added.at(-1);
    }
    return undefined;
  }

  readonly excludes = (path: Path): boolean => this.exclusionAt(path) !== undefined;

  /** The exclusions that cover any of the paths, each once. */
  exclusionsOf(paths: Iterable<Path>): Exclusion[] {
    return [...new Set(Array.from(paths, (path) => this.exclusionAt(path) ?? []).flat())];
  }
}

/** The key that decrypts secrets. It lies in the configuration folder, which is often versioned. */
export const secretKeyFile = (areas: Areas): Bytes => `${areas.conf}/age-identity`;

/** A file that does not exist yet is placed by the folder that will hold it. */
export function withoutLinks(location: Bytes): Bytes {
  const found = unless(["ENOENT", "ENOTDIR", "EACCES"], () => realPath(location));
  return found ?? absolute(withoutLinks(folderOf(location)), nameOf(location));
}

function exclusionsBelow(
  root: Bytes,
  reason: Exclusion["reason"],
  places: readonly Bytes[],
): Exclusion[] {
  return [...new Set(places)].flatMap((place) => {
    const top = relativeTo(withoutLinks(place), root);
    return top === undefined || top === ROOT ? [] : [{ top, reason }];
  });
}

/** Below a softroot, a URL may name its folder as either of the two systems sees it. */
function repositoriesOf({ softroot }: Areas, urls: readonly Url[]): Bytes[] {
  return urls
    .filter(({ url }) => isLocalUrl(url))
    .flatMap(({ url }) => [url, `file://${encodeUrlPath(softroot + locationOfUrl(url))}`])
    .flatMap((url) => localPlaceOf(url)?.folder ?? []);
}

/** The WAA, the key, and the repositories of `urls` and of every working copy on this machine. */
export function ownFiles(
  { areas, options }: Context,
  root: Bytes,
  urls: readonly Url[] = [],
): Exclusion[] {
  const otherKey = variable("FSVS_AGE_IDENTITY");
  return [
    ...exclusionsBelow(root, "state", [areas.waa]),
    ...exclusionsBelow(root, "key", [
      secretKeyFile(areas),
      ...(otherKey?.startsWith("/") ? [otherKey] : []),
    ]),
    ...exclusionsBelow(root, "repository", [
      ...(hasLocalRepository(options) ? [localRepository(options, areas)] : []),
      ...repositoriesOf(areas, [...urls, ...knownLocations(areas).flatMap(readableUrls)]),
    ]),
  ];
}

/**
 * The configuration folders, for a command that goes back in time: old settings could switch off
 * encryption or drop a URL. A folder counts as named if one of `named` is it, or lies in it.
 */
export function settingsUnlessNamed(
  { areas }: Context,
  root: Bytes,
  named: readonly Path[],
): Exclusion[] {
  const user = userConfigFolder();
  return exclusionsBelow(root, "settings", [areas.conf, ...(user ? [user] : [])]).flatMap(
    (folder) => {
      const inside = named.filter((path) => isWithin(path, folder.top));
      return inside.length === 0 ? [folder] : allBut(root, folder, inside);
    },
  );
}

/** Splits an exclusion into those that cover all in it, except for some paths. */
function allBut(root: Bytes, exclusion: Exclusion, kept: readonly Path[]): Exclusion[] {
  const { top } = exclusion;
  if (kept.includes(top)) return [];
  if (!kept.some((path) => isWithin(path, top))) return [exclusion];
  return listFolder(absolute(root, top)).flatMap((name) =>
    allBut(root, { ...exclusion, top: join(top, name) }, kept),
  );
}

/** Says which parts a command has left alone, though it would have changed something in them. */
export function reportLeftAlone({ report }: Context, exclusions: readonly Exclusion[]): void {
  for (const exclusion of exclusions) {
    // The other parts are not meant by a command for the whole tree, but an absent one is.
    const type = exclusion.reason === "unmounted" ? "skipped" : "notice";
    report({ type, message: `${dotted(exclusion.top)} is left as it is: ${causeOf(exclusion)}` });
  }
}

/**
 * A path that the user named outside the boundary is not done. The top of an inner working copy or
 * of our own files gets only a notice, since `*` names it too.
 */
export function reportNamedOutside(
  context: Context,
  boundary: Boundary,
  named: readonly Path[],
): void {
  for (const path of named) {
    const exclusion = boundary.exclusionAt(path);
    if (!exclusion) continue;
    const message = `${dotted(path)} is left as it is: ${causeOf(exclusion)}`;
    const isExpected = exclusion.top === path && exclusion.reason !== "unmounted";
    context.report({ type: isExpected ? "notice" : "skipped", message });
  }
}
