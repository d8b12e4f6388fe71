/** Reads a working copy's paths as they were in some revision, with all its URLs overlaid. */
import type { Bytes } from "../../model/text/bytes.ts";
import { Change, entryChanges } from "../../model/change.ts";
import { blankEntry, type Entry, isRegistered, lacksContent } from "../../model/entry.ts";
import { FsvsError, present, unless } from "../../model/errors.ts";
import { now } from "../../model/metadata.ts";
import { dotted, type Path, ROOT, sortPaths } from "../../model/path.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { applyMetadata, fallbackMetadata } from "../../repo/metadata-properties.ts";
import { UnknownRevision } from "../../repo/repository.ts";
import { Observation } from "../../scan/observation.ts";
import { overlay } from "../../working-copy/layers/overlay.ts";
import { readSnapshot, type Snapshot } from "./snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

type UrlRevision = readonly [url: number, revision: number];

export interface OverlaidSnapshot extends Snapshot {
  /** The revision of the highest URL that has any of the paths. */
  readonly revision: number;
  /** Returns a directory above one of the paths, as it was in that revision. */
  directoryAbove(path: Path): Entry;
}

/**
 * Decides once for all URLs whether a name like r5 is a tag or a number. It is a tag if
 * any URL has that tag.
 */
export function preferringTag(wc: WorkingCopy, spec: RevisionSpec): RevisionSpec {
  if (typeof spec !== "object" || !("otherwise" in spec) || spec.otherwise === undefined)
    return spec;
  const isTag = wc.requireUrls().some(({ id }) => wc.remotes.repository(id).tags().has(spec.tag));
  return isTag ? { tag: spec.tag } : spec.otherwise;
}

/**
 * Throws if a date or HEAD resolved to revision 0. Only an explicit 0 may remove
 * all of a URL's files.
 */
export function requireExplicitZero(spec: RevisionSpec, revision: number): void {
  if (revision > 0 || spec === 0) return;
  throw new FsvsError(
    "the repository had no revision yet at that time",
    "to remove all its files, give -r 0",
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
  const [url, revision] = present(
    holders.find(([id, number]) => wc.remotes.repository(id).stat(path, number)),
    "directory",
  );
  const { session, names } = wc.remotes.repository(url);
  const properties = session.directoryProperties(names.storePath(path), revision);
  const fallback = fallbackMetadata("directory", now());
  return {
    ...blankEntry("directory"),
    metadata: applyMetadata(fallback, "directory", path, properties, wc.remotes.metadataRules()),
  };
}

/** Throws if a path is in none of the URLs at that revision, unless `optional`. */
export function readOverlaidSnapshot(
  wc: WorkingCopy,
  spec: RevisionSpec,
  paths: readonly Path[],
  optional = false,
  purpose: "read" | "restore" = "read",
): OverlaidSnapshot {
  const revisions = resolveForUrls(wc, spec);
  if (purpose === "restore") requireExplicitZero(spec, Math.max(...revisions.values()));
  const layers = new Map<number, Snapshot>();
  const holders: UrlRevision[] = [];
  const unseen = new Set(paths);
  for (const [url, revision] of revisions) {
    const held = paths.filter((path) => wc.remotes.repository(url).stat(path, revision));
    if (held.length === 0) continue;
    holders.push([url, revision]);
    for (const path of held) unseen.delete(path);
    layers.set(url, readSnapshot(wc, url, revision, held, purpose));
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
