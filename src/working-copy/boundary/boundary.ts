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
import { mirrorsBelow } from "./mirrors.ts";

const CAUSES = {
  state: "fsvs keeps its own state there",
  key: "it is the key that decrypts the secrets",
  repository: "it is a repository that fsvs uses on this machine",
  inner: "it is a working copy of its own",
  joined: "it was a working copy of its own in that revision",
  newlyJoined: "it has been joined to this working copy; update once more to get it",
  unmounted: "the filesystem that was mounted there is absent",
  mounted: "another filesystem has been mounted there since",
  settings: "it holds the settings of fsvs, which are changed only if you name them",
} as const;

/** A subtree that lies outside the working copy. */
export interface Exclusion {
  readonly top: Path;
  readonly reason: keyof typeof CAUSES;
}

export const causeOf = ({ reason }: Exclusion): string => CAUSES[reason];

/** Whether the exclusion is for fsvs's own files. Unlike a mount, those are excluded for good. */
export const isOwnFile = (exclusion: Exclusion | undefined): boolean =>
  exclusion?.reason === "state" ||
  exclusion?.reason === "key" ||
  exclusion?.reason === "repository";

const REPOSITORY_PART = /\/(?:README\.txt|conf|dav|db|format|hooks|locks)(?=\/|$)/g;

export class Boundary {
  private readonly permanent: () => readonly Exclusion[];
  private readonly added: Exclusion[] = [];

  private readonly isServed: (directory: Path) => boolean;

  /**
   * `permanent` returns the permanent exclusions. It is called on first use, so a clean status
   * never pays for it. `isServed` says whether a directory is a repository that a working copy
   * reaches through a server.
   */
  constructor(
    permanent: () => readonly Exclusion[],
    isServed: (directory: Path) => boolean = () => false,
  ) {
    this.isServed = cached(isServed);
    this.permanent = lazy(permanent);
  }

  get exclusions(): readonly Exclusion[] {
    return [...this.permanent(), ...this.added];
  }

  /** Adds exclusions for the rest of this run. */
  narrow(exclusions: readonly Exclusion[]): void {
    this.added.push(...exclusions);
  }

  /** Returns the exclusion that covers a path, if there is one. */
  exclusionAt(path: Path): Exclusion | undefined {
    const covers = ({ top }: Exclusion): boolean => isWithin(path, top);
    return this.permanent().find(covers) ?? this.added.find(covers) ?? this.servedAbove(path);
  }

  /**
   * Finds a served repository above the path. Its URL doesn't say where it is on disk, so we look
   * for the names that a repository contains.
   */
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

/** Resolves the symlinks in a path, whose last parts need not exist yet. */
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

/**
 * Returns the folders of the file:// URLs. With a softroot, a URL may be written from inside or
 * outside it, so both are tried.
 */
function repositoriesOf({ softroot }: Areas, urls: readonly Url[]): Bytes[] {
  return urls
    .filter(({ url }) => isLocalUrl(url))
    .flatMap(({ url }) => [url, `file://${encodeUrlPath(softroot + locationOfUrl(url))}`])
    .flatMap((url) => localPlaceOf(url)?.folder ?? []);
}

/**
 * Returns exclusions for the WAA, the key, the mirrors, and the repositories of `urls` and of
 * every working copy on this machine.
 */
export function ownFiles(context: Context, root: Bytes, urls: readonly Url[] = []): Exclusion[] {
  const { areas, options } = context;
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
    ...mirrorsBelow(context, root).map((top) => ({ top, reason: "repository" as const })),
  ];
}

/**
 * Returns exclusions for the configuration folders, except for the `named` paths in them. Commands
 * that go back in time use this, because old settings could switch off encryption or drop a URL.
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

/** Splits an exclusion into smaller ones that cover everything in it but the `kept` paths. */
function allBut(root: Bytes, exclusion: Exclusion, kept: readonly Path[]): Exclusion[] {
  const { top } = exclusion;
  if (kept.includes(top)) return [];
  if (!kept.some((path) => isWithin(path, top))) return [exclusion];
  return listFolder(absolute(root, top)).flatMap((name) =>
    allBut(root, { ...exclusion, top: join(top, name) }, kept),
  );
}

export const MOUNT_HINT = "mount it, or use -o unmounted=accept";

/** Says which parts a command has left alone, though it would have changed something in them. */
export function reportLeftAlone({ report }: Context, exclusions: readonly Exclusion[]): void {
  for (const exclusion of exclusions) {
    // An absent filesystem makes the run incomplete. The other exclusions are
    // expected, so a notice will do.
    const message = `${dotted(exclusion.top)} is left as it is: ${causeOf(exclusion)}`;
    if (exclusion.reason === "unmounted") report({ type: "skipped", message, hint: MOUNT_HINT });
    else report({ type: "notice", message });
  }
}

/**
 * Reports named paths outside the boundary as skipped. The top of an exclusion gets only a notice,
 * since a shell's `*` names it too, unless it is an absent filesystem.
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
    const hint = exclusion.reason === "unmounted" ? MOUNT_HINT : undefined;
    context.report(isExpected ? { type: "notice", message } : { type: "skipped", message, hint });
  }
}
