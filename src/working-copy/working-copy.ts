import type { Context } from "../config/context.ts";
import type { Location } from "../config/location.ts";
import { readUrls, type Url } from "../config/urls.ts";
import { currentProperties, type Entry, type Source } from "../model/entry.ts";
import { FsvsError, present, unless } from "../model/errors.ts";
import { lazy } from "../model/lazy.ts";
import { absolute, ancestorsOf, below, dotted, join, type Path } from "../model/path.ts";
import { COMMAND_PROPERTIES } from "../model/properties.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { isRepository } from "../repo/local/local-folder.ts";
import type { Repository } from "../repo/repository.ts";
import { Groups } from "../scan/patterns/groups.ts";
import { readPatterns } from "../scan/patterns/pattern-list.ts";
import { scan, type ScanRequest, type ScanResult, type ScanRules } from "../scan/scan.ts";
import { isLocalUrl } from "../svn/url.ts";
import { textOf } from "../sys/filesystem/files.ts";
import { ScanOption } from "../sys/filesystem/threads/scanner.ts";
import { Tree } from "../sys/filesystem/tree.ts";
import { md5Of } from "../sys/libraries/hash.ts";
import type { EntryList } from "../waa/list/entry-list.ts";
import { PathMemory } from "../waa/path-memory.ts";
import type { State } from "../waa/state.ts";
import { type LoadedState, loadState } from "../waa/store.ts";
import { revisionOf, type UrlState, urlStateAt } from "../waa/url-state.ts";
import { Boundary, causeOf, type Exclusion, ownFiles } from "./boundary/boundary.ts";
import { innerExclusions, joinedElsewhere } from "./boundary/inner.ts";
import { isMirror } from "./boundary/mirrors.ts";
import { absentMounts } from "./boundary/mounts.ts";
import {
  checkIdentity,
  requireLocalRepository,
  requireRevision,
  withHintIfMissing,
  withMirrorHint,
} from "./identity/identity.ts";
import { knownLocations, readableStateAt } from "./known.ts";
import { Remotes } from "./remotes.ts";
import { Secrets } from "./secrets/secrets.ts";
import type { VersionedTree } from "./versioned-tree.ts";

/** A working copy as any command may see it. It takes no lock, and cannot change anything. */
export class WorkingCopy implements VersionedTree {
  readonly context: Context;
  readonly location: Location;
  readonly tree: Tree;
  readonly remotes: Remotes;
  readonly boundary: Boundary;
  readonly memory: PathMemory;
  readonly secrets: Secrets;
  /** The highest layer comes first. */
  urls: readonly Url[];
  protected loaded: LoadedState | undefined;
  private readonly warnedOf = new Set<Exclusion>();

  readonly rules = lazy((): ScanRules => {
    const { options, areas, warnings } = this.context;
    const keep = options.words("keep");
    return {
      groups: Groups.load(readPatterns(this.location, warnings), [this.location.conf, areas.conf]),
      excluded: this.boundary.excludes,
      xattrs: keep.includes("xattrs"),
      hardlinks: keep.includes("hardlinks"),
      fifos: keep.includes("fifos"),
    };
  });

  protected constructor(context: Context, location: Location, tree: Tree, urls: readonly Url[]) {
    this.context = context;
    this.location = location;
    this.tree = tree;
    this.urls = urls;
    this.remotes = new Remotes(
      context,
      location,
      () => this.urls,
      (url, open) => this.admit(url, open),
      () => this.entries,
    );
    this.memory = new PathMemory(location);
    this.secrets = new Secrets(this, (inner) => WorkingCopy.open(context, inner));
    this.boundary = new Boundary(
      () => [
        ...ownFiles(context, location.root, this.urls),
        ...innerExclusions(this.entries.root),
        ...joinedElsewhere(this),
        ...absentMounts(this),
      ],
      (directory) => {
        const folder = absolute(location.root, directory);
        if (isMirror(context, folder)) return true;
        const [uuid] = isRepository(folder)
          ? (unless(["EACCES"], () => textOf(`${folder}/db/uuid`)) ?? "").split("\n")
          : [];
        return uuid !== undefined && this.servedUuids().includes(uuid);
      },
    );
  }

  /**
   * Returns the UUIDs of the repositories that this machine's working copies
   * reach through a server.
   */
  protected servedUuids(): Bytes[] {
    return knownLocations(this.context.areas)
      .flatMap((location) => [
        ...(readableStateAt(this.context.areas, location)?.urls.values() ?? []),
      ])
      .flatMap(({ url, identity }) => (identity && !isLocalUrl(url) ? identity.uuid : []));
  }

  static open(context: Context, location: Location): WorkingCopy {
    return new WorkingCopy(context, location, Tree.open(location.root), readUrls(location));
  }

  /** Opens a repository and checks its identity. Every session of a working copy is opened here. */
  private admit(url: Url, open: () => Repository): Repository {
    const state = this.urlState(url);
    if (state.current === 0) return withHintIfMissing(this.context, url.url, open);
    requireLocalRepository(this.context, url.url, state.identity);
    const repository = open();
    const { identity } = state;
    if (identity)
      withMirrorHint(this.context, repository, identity, () => checkIdentity(repository, identity));
    else this.firstContact(url, repository);
    if (state.identity && state.identity.revision < state.current)
      requireRevision(repository, state.current);
    return repository;
  }

  /**
   * Checks a URL that has no witness yet. A reader could not store one, so it only checks
   * that the revision exists.
   */
  protected firstContact(url: Url, repository: Repository): void {
    requireRevision(repository, this.urlState(url).current);
  }

  protected load(): LoadedState {
    const loaded = loadState(this.context.areas, this.location, this.urls);
    const { entries } = loaded.state;
    this.context.report({
      type: "debug",
      topic: "waa_load",
      message: `${entries.size} entries in ${this.location.waa}`,
    });
    // Trust the commands in a list from FSVS 1.2, which has been running them all along.
    for (const [, entry] of loaded.converted ? entries.walk() : []) {
      for (const [name, value] of currentProperties(entry)) {
        if (COMMAND_PROPERTIES.includes(name)) this.remotes.trusted.add(value);
      }
    }
    return loaded;
  }

  get state(): State {
    return (this.loaded ??= this.load()).state;
  }

  get entries(): EntryList {
    return this.state.entries;
  }

  /** Throws unless the path is versioned, or marked to be. */
  entry(path: Path): Entry {
    const entry = this.entries.get(path);
    if (entry) return entry;
    throw new FsvsError(`${dotted(path)} is not versioned`);
  }

  url(id: number): Url | undefined {
    return this.urls.find((url) => url.id === id);
  }

  /** Returns the URLs, and throws if there are none. */
  requireUrls(): readonly [Url, ...Url[]] {
    const [first, ...rest] = this.urls;
    if (first) return [first, ...rest];
    throw new FsvsError(
      `the working copy ${this.location.root} has no URL`,
      'set one with "fsvs urls URL"',
    );
  }

  urlState({ id, url }: Url): UrlState {
    return this.state.urls.get(id) ?? urlStateAt(url, 0, undefined);
  }

  /** Returns where the repository has an entry's base, or undefined if none has it yet. */
  sourceOf(path: Path, entry: Entry): Source | undefined {
    if (entry.origin === "copy") return entry.copyFrom;
    if (entry.origin === "copied") {
      const top = present(
        ancestorsOf(path).findLast((at) => this.entries.get(at)?.origin === "copy"),
        "top of a copy",
      );
      const source = present(this.entries.get(top)?.copyFrom, "source of a copy");
      return { ...source, path: join(source.path, below(path, top)) };
    }
    const url = entry.origin === "repository" ? this.url(entry.url) : undefined;
    return url && { url: url.id, path, revision: revisionOf(this.urlState(url), path) };
  }

  /**
   * A digest of the ignore rules. It is empty if their results cannot be reused by the next scan.
   */
  get ignoreRules(): string {
    const { groups, fifos } = this.rules();
    return groups.rules === undefined ? "" : md5Of(`${fifos}${groups.rules}`);
  }

  scan(request: ScanRequest): ScanResult {
    const sameRules = this.state.patterns !== "" && this.state.patterns === this.ignoreRules;
    const options = request.options | (sameRules ? 0 : ScanOption.listIgnoring);
    const result = scan(this.tree, this.entries, this.rules(), { ...request, options });
    // The scanner may have stopped early at a change outside the boundary, so scan again in full.
    if (options & ScanOption.stopEarly && result.outside.length > 0)
      return this.scan({ ...request, options: request.options & ~ScanOption.stopEarly });
    for (const exclusion of this.boundary.exclusionsOf(result.outside))
      this.warnIfAbsent(exclusion);
    this.context.report({
      type: "debug",
      topic: "scan_tree",
      message: `${result.changes.length} entries to look at`,
    });
    return result;
  }

  private warnIfAbsent(exclusion: Exclusion): void {
    if (exclusion.reason !== "unmounted" || this.warnedOf.has(exclusion)) return;
    this.warnedOf.add(exclusion);
    this.context.warnings.warn(
      "absent-mount",
      `${absolute(this.location.root, exclusion.top)} is left as it was: ${causeOf(exclusion)}; ` +
        "mount it, or if it is gone for good, save with -o unmounted=accept",
    );
  }

  close(): void {
    this.secrets.close();
    this.remotes.close();
    this.tree.close();
  }
}

/** Runs `work` on a working copy that is only read. */
export function readWorkingCopy<T>(
  context: Context,
  location: Location,
  work: (wc: WorkingCopy) => T,
): T {
  const wc = WorkingCopy.open(context, location);
  try {
    return work(wc);
  } finally {
    wc.close();
  }
}
