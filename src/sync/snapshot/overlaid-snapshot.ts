/** Reads a working copy's paths as they were in some revision, with all its URLs overlaid. */
import type { Url } from "../../config/urls.ts";
import { Change, entryChanges } from "../../model/change.ts";
import { blankEntry, type Entry, isRegistered, lacksContent } from "../../model/entry.ts";
import { FsvsError, present, unless } from "../../model/errors.ts";
import { now } from "../../model/metadata.ts";
import { dotted, type Path, ROOT, sortPaths } from "../../model/path.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { applyMetadata, fallbackMetadata } from "../../repo/metadata-properties.ts";
import { type Repository, UnknownRevision } from "../../repo/repository.ts";
import { Observation } from "../../scan/observation.ts";
import { overlay } from "../../working-copy/layers/overlay.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { readPastSnapshot } from "./past-snapshot.ts";
import type { Snapshot } from "./snapshot.ts";

type UrlRevision = readonly [url: number, revision: number];

export interface OverlaidSnapshot extends Snapshot {
  /** The revision of the highest URL that has any of the paths. */
  readonly revision: number;
  /** Returns a directory above one of the paths, as it was in that revision. */
  directoryAbove(path: Path): Entry;
}

/**
 * Decides once for all URLs whether a name like r5 is a tag or a number. It is a tag if
 * any URL has that tag. HEAD~N is refused for several URLs, since each would go back by N.
 */
export function preferringTag(wc: WorkingCopy, spec: RevisionSpec): RevisionSpec {
  if (typeof spec === "object" && "back" in spec && wc.urls.length > 1) {
    throw new FsvsError(
      `HEAD~${spec.back} counts the commits of one URL, and this working copy has several`,
      'give a number from "fsvs log --oneline -u NAME", a tag or a {date}',
    );
  }
  if (typeof spec !== "object" || !("otherwise" in spec) || spec.otherwise === undefined)
    return spec;
  const isTag = wc.requireUrls().some(({ id }) => wc.remotes.repository(id).tags().has(spec.tag));
  return isTag ? { tag: spec.tag } : spec.otherwise;
}

/**
 * Throws if going to a revision would remove all of a URL's files without an explicit 0: a date
 * lies before the first commit, or the revision was pruned from the root of a repository.
 */
export function requireTree(repository: Repository, spec: RevisionSpec, revision: number): void {
  if (spec === 0) return;
  const hint = 'to remove all its files, run "fsvs update -r 0"';
  if (revision === 0) throw new FsvsError("the repository had no revision yet at that time", hint);
  if (
    spec !== "HEAD" &&
    repository.session.pathFromRoot() === ROOT &&
    !repository.hasTreeAt(revision)
  )
    throw new FsvsError(
      `${repository.url} has nothing in revision ${revision}; it may have been pruned`,
      hint,
    );
}

/** Resolves a revision for each URL, leaving out those that don't have it. Throws if none has. */
export function resolveForUrls(wc: WorkingCopy, spec: RevisionSpec): Map<number, number> {
  const revisions = new Map<number, number>();
  const meant = preferringTag(wc, spec);
  let failure: FsvsError | undefined;
  for (const { id } of wc.requireUrls()) {
    const repository = wc.remotes.repository(id);
    try {
      revisions.set(id, repository.resolve(meant));
    } catch (error) {
      if (!(error instanceof UnknownRevision)) throw error;
      failure ??= error;
    }
  }
  if (failure && revisions.size === 0) throw failure;
  return revisions;
}

/**
 * Chooses the revisions to restore from. A URL for which the revision means nothing is taken as
 * the working copy has it, since its entries would otherwise count as added since. With `owner`,
 * the revision belongs to that URL's repository.
 */
function revisionsToRestore(wc: WorkingCopy, spec: RevisionSpec, owner?: Url): Map<number, number> {
  const repositoryOf = (id: number): Repository => wc.remotes.repository(id);
  const resolved = resolveForUrls(wc, spec);
  const usable = new Map(
    [...resolved].filter(
      ([id, revision]) =>
        (!owner || repositoryOf(id).session.uuid() === repositoryOf(owner.id).session.uuid()) &&
        (revision > 0 || spec === 0) &&
        repositoryOf(id).hasTreeAt(revision),
    ),
  );
  if (usable.size === 0) {
    for (const [id, revision] of resolved) requireTree(repositoryOf(id), spec, revision);
    return resolved;
  }
  if (owner && !usable.has(owner.id))
    throw new FsvsError(`${owner.url} does not exist in revision ${resolved.get(owner.id)}`);
  return new Map(
    wc.urls.flatMap((url): UrlRevision[] => {
      const chosen = usable.get(url.id) ?? wc.urlState(url).current;
      if (usable.has(url.id)) return [[url.id, chosen]];
      if (chosen === 0) return [];
      const message = `${url.url} does not have that revision, so its entries are taken from revision ${chosen}`;
      if (!owner) wc.context.report({ type: "notice", message });
      return [[url.id, chosen]];
    }),
  );
}

/** Overlays the snapshots. `layers` must have the highest first. */
function overlaySnapshots(layers: ReadonlyMap<number, Snapshot>): Snapshot {
  const snapshots = [...layers.values()];
  const paths = sortPaths(new Set(snapshots.flatMap(({ entries }) => [...entries.keys()])));
  const entries = new Map<Path, Entry>();
  const specialTexts = new Map<Path, Bytes>();
  for (const { path, top } of overlay(paths, (at) =>
    snapshots.flatMap((layer) => layer.entries.get(at) ?? []),
  )) {
    if (!top) continue;
    entries.set(path, top);
    const text = layers.get(top.url)?.specialTexts.get(path);
    if (text !== undefined) specialTexts.set(path, text);
  }
  return { entries, specialTexts, absent: snapshots.flatMap(({ absent }) => absent) };
}

/** Reads a directory from the first of the URLs that has it. */
function readDirectory(wc: WorkingCopy, holders: readonly UrlRevision[], path: Path): Entry {
  const { past } = wc.remotes;
  const held = holders
    .map(([url, revision]) => ({ url, path, revision }))
    .find((source) => past.has(source));
  // A working copy that was joined later may be older than the directories above it.
  if (!held) return wc.entry(path);
  const source = past.find(held);
  const { session, names } = wc.remotes.repository(source.url);
  const properties = session.directoryProperties(names.storePath(source.path), source.revision);
  const fallback = fallbackMetadata("directory", now());
  return {
    ...blankEntry("directory"),
    metadata: applyMetadata(fallback, "directory", path, properties, wc.remotes.metadataRules()),
  };
}

function readAt(
  wc: WorkingCopy,
  revisions: ReadonlyMap<number, number>,
  paths: readonly Path[],
  optional: boolean,
  purpose: "read" | "restore",
): OverlaidSnapshot {
  const layers = new Map<number, Snapshot>();
  const holders: UrlRevision[] = [];
  const unseen = new Set(paths);
  for (const [url, revision] of revisions) {
    const held = paths.filter((path) => wc.remotes.past.has({ url, path, revision }));
    if (held.length === 0) continue;
    holders.push([url, revision]);
    for (const path of held) unseen.delete(path);
    layers.set(url, readPastSnapshot(wc, url, revision, held, purpose));
  }
  const [, revision] = present(holders[0] ?? [...revisions][0], "revision");
  const [missing] = unseen;
  if (missing !== undefined && !optional)
    throw new FsvsError(`${dotted(missing)} does not exist in revision ${revision}`);
  return {
    ...overlaySnapshots(layers),
    revision,
    directoryAbove: (path) => readDirectory(wc, holders, path),
  };
}

/** Throws if a path is in none of the URLs at that revision, unless `optional`. */
export const readOverlaidSnapshot = (
  wc: WorkingCopy,
  spec: RevisionSpec,
  paths: readonly Path[],
  optional = false,
): OverlaidSnapshot => readAt(wc, resolveForUrls(wc, spec), paths, optional, "read");

/** Like `readOverlaidSnapshot`, for a command that will remove what the snapshot lacks. */
export const readSnapshotToRestore = (
  wc: WorkingCopy,
  spec: RevisionSpec,
  paths: readonly Path[],
  { optional = false, owner }: { optional?: boolean; owner?: Url } = {},
): OverlaidSnapshot => readAt(wc, revisionsToRestore(wc, spec, owner), paths, optional, "restore");

/**
 * Returns the paths at which the snapshot differs from the entry list or the disk, ignoring
 * times and properties.
 */
export function differingPaths(
  wc: WorkingCopy,
  { entries }: Snapshot,
  tops: readonly Path[],
): Path[] {
  const listed = new Map(tops.flatMap((top) => wc.entries.walk(top)));
  const differs = (path: Path): boolean => {
    const [old, entry] = [entries.get(path), listed.get(path)];
    if (entryChanges(entry, old) & ~(Change.mtime | Change.properties)) return true;
    const found =
      old && unless(["EACCES", "ENOTCONN", "ESTALE"], () => Observation.of(wc.tree, path, entry));
    return old !== undefined && !isRegistered(old) && !lacksContent(old) && !found?.holds(old);
  };
  return sortPaths(new Set([...entries.keys(), ...listed.keys()])).filter(
    (path) => path !== ROOT && differs(path),
  );
}
