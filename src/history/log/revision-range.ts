/** Reads the entries that are needed to compare two revisions, without their content. */
import type { Entry } from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, namesOf, ROOT, topmost, type Path } from "../../model/path.ts";
import { Property, TAG_PREFIX } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import { Names } from "../../repo/names.ts";
import { readTree, toEntries } from "../../repo/incoming/remote-entries.ts";
import type { Repository } from "../../repo/repository.ts";
import type { IncomingNode } from "../../svn/receive/incoming-nodes.ts";
import { receiveDifference } from "../../svn/receive/report.ts";
import { readOverlaidSnapshot } from "../../sync/snapshot/overlaid-snapshot.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";

/** A request that names more paths could be too long for a web server. */
const MOST_PATHS = 2000;

type Both<T> = readonly [before: T, after: T];
type Entries = ReadonlyMap<Path, Entry>;

/** No diff shows the time of a directory, or its tags. */
const isWorthShowing = ({ isDirectory, added, properties }: IncomingNode): boolean =>
  !isDirectory ||
  added ||
  [...properties.keys()].some((name) => name !== Property.mtime && !name.startsWith(TAG_PREFIX));

/**
 * The local form of a stored path, cut off before the first name that is stored as a digest. Only
 * that node's properties hold its real name.
 */
function localPrefix({ names }: Repository, stored: Path): Path {
  const all = namesOf(stored);
  const digest = all.findIndex((name) => Names.isDigest(name));
  return (digest < 0 ? all : all.slice(0, digest)).map((name) => names.restore(name)).join("/");
}

/** For each of two revisions, the subtrees that hold all differences below `directories`. */
function changedWithin(
  repository: Repository,
  directories: readonly Path[],
  [from, to]: Both<number>,
): Both<Path[]> {
  const before: Path[] = [];
  const after: Path[] = [];
  const exceptions = new Map(directories.map((path) => [repository.names.storePath(path), from]));
  const have = exceptions.has(ROOT) ? { revision: from } : { revision: to, exceptions };
  receiveDifference(repository.session, have, to, {
    deleted: (path) => before.push(path),
    node(node) {
      if (!isWorthShowing(node)) return;
      if (!node.added) before.push(node.path);
      after.push(node.path);
    },
  });
  // A directory that is read to resolve a digest in it must be read in both revisions.
  const widened = topmost([...before, ...after]).filter((stored) =>
    namesOf(stored).some((name) => Names.isDigest(name)),
  );
  const localTops = (stored: Path[]): Path[] =>
    topmost([...stored, ...widened].map((path) => localPrefix(repository, path)));
  return [localTops(before), localTops(after)];
}

/** Reads everything at and below `tops`, which must exist in the revision. */
export function readEntries(
  wc: WorkingCopy,
  url: number,
  tops: readonly Path[],
  revision: number,
): Entries {
  if (tops.length === 0) return new Map();
  const repository = wc.remotes.repository(url);
  const origin = { url, revision, rules: wc.remotes.metadataRules() };
  return toEntries(repository, readTree(repository, tops, revision), origin).entries;
}

/** Like `readRange`, for one URL, and for a path that either revision may lack. */
export function readAround(
  wc: WorkingCopy,
  url: number,
  [from, to]: Both<number>,
  path: Path,
): Both<Entries> {
  const repository = wc.remotes.repository(url);
  const [old, current] = [repository.stat(path, from), repository.stat(path, to)];
  const [before, after] =
    old?.isDirectory && current?.isDirectory
      ? changedWithin(repository, [path], [from, to])
      : [old ? [path] : [], current ? [path] : []];
  return [readEntries(wc, url, before, from), readEntries(wc, url, after, to)];
}

/** Reads only the subtrees that differ. Undefined if that is impossible, or saves no work. */
function readChanged(
  wc: WorkingCopy,
  url: number,
  specs: Both<RevisionSpec>,
  paths: readonly Path[],
): Both<Entries> | undefined {
  const repository = wc.remotes.repository(url);
  const [from, to] = [repository.resolve(specs[0]), repository.resolve(specs[1])];
  const isDirectory = (path: Path): boolean =>
    [from, to].every((revision) => repository.stat(path, revision)?.isDirectory);
  if (!paths.every(isDirectory)) return undefined;
  const [before, after] = changedWithin(repository, topmost(paths), [from, to]);
  if (Math.max(before.length, after.length) > MOST_PATHS) return undefined;
  return [readEntries(wc, url, before, from), readEntries(wc, url, after, to)];
}

function readWhole(
  wc: WorkingCopy,
  [from, to]: Both<RevisionSpec>,
  paths: readonly Path[],
): Both<Entries> {
  const before = readOverlaidSnapshot(wc, from, paths, true);
  const after = readOverlaidSnapshot(wc, to, paths, true);
  const missing = paths.find(
    (path) => path !== ROOT && !before.entries.has(path) && !after.entries.has(path),
  );
  if (missing === undefined) return [before.entries, after.entries];
  throw new FsvsError(
    `${dotted(missing)} exists neither in revision ${before.revision} nor in ${after.revision}`,
  );
}

/** Entries of both revisions. They include all at and below `paths` that a diff would show. */
export function readRange(
  wc: WorkingCopy,
  specs: Both<RevisionSpec>,
  paths: readonly Path[],
): Both<Entries> {
  const [{ id }, ...lower] = wc.requireUrls();
  // In an overlay, a change in one URL may show or cover what has not changed in another.
  const changed = lower.length === 0 ? readChanged(wc, id, specs, paths) : undefined;
  return changed ?? readWhole(wc, specs, paths);
}
