/** Finds the entries that differ between two states of a tree: base, revision or disk. */
import type { ChangeSet } from "../../model/change-set.ts";
import {
  Change,
  entryChanges,
  type LocalChange,
  metadataChanges,
  REPLACED,
} from "../../model/change.ts";
import {
  baseXattrs,
  type Entry,
  isCopied,
  isRegistered,
  type Source,
  storedXattrs,
} from "../../model/entry.ts";
import { FsvsError } from "../../model/errors.ts";
import type { Kind, Metadata } from "../../model/metadata.ts";
import {
  dotted,
  inScopes,
  inTreeOrder,
  parentOf,
  type Path,
  type Scope,
  sortPaths,
  topmost,
  withinAny,
} from "../../model/path.ts";
import { NO_PROPERTIES, type Properties, Property } from "../../model/properties.ts";
import type { RevisionSpec } from "../../model/revision.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Xattrs } from "../../model/xattrs.ts";
import { Observation } from "../../scan/observation.ts";
import { withCommandOutputs } from "../../sync/marks/registered.ts";
import { readOverlaidSnapshot } from "../../sync/snapshot/overlaid-snapshot.ts";
import { reportHidden } from "../../sync/snapshot/snapshot.ts";
import { openFile } from "../../sys/filesystem/files.ts";
import { ScanOption, type ScanOptions } from "../../sys/filesystem/threads/scanner.ts";
import { Md5 } from "../../sys/libraries/hash.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { readRange } from "../log/revision-range.ts";

/** One state of an entry. */
export interface Version {
  readonly kind: Kind;
  readonly metadata: Metadata;
  /** The device number, for a device. */
  readonly size: bigint;
  readonly xattrs: Xattrs;
  readonly properties: Properties;
  /** Undefined for the version on disk. */
  readonly revision: number | undefined;
  /**
   * Where the content is: at `source` in a repository, or in the temporary `file`. If neither is
   * set, it is in the tree.
   */
  readonly source?: Source | undefined;
  readonly file?: Bytes | undefined;
  /**
   * Set if the log has told where `source` was, so that it need not be looked for. Its path then
   * starts at `directory`, which is the URL if undefined.
   */
  readonly anchor?: { readonly directory: Path | undefined };
  /** For the base of a copy: the URL of its source. */
  readonly copyOf?: Bytes | undefined;
}

export interface Difference {
  readonly path: Path;
  readonly before: Version | undefined;
  readonly after: Version | undefined;
  readonly changes: ChangeSet;
  /** How many of the two sides are revisions from -r, as opposed to the base or the disk. */
  readonly revisions?: 1 | 2;
}

type CommandOutput = NonNullable<LocalChange["output"]>;

const storedVersion = (entry: Entry, source: Source | undefined): Version => ({
  kind: entry.kind,
  metadata: entry.metadata,
  size: entry.size,
  xattrs: storedXattrs(entry),
  properties: entry.properties,
  revision: entry.revision,
  source,
});

export const versionAt = (path: Path, entry: Entry | undefined): Version | undefined =>
  entry && storedVersion(entry, { url: entry.url, path, revision: entry.revision });

function localVersion({ entry, stat, xattrs, output }: LocalChange): Version | undefined {
  if (!stat?.kind) return undefined;
  const properties = output
    ? new Map([[Property.exitCode, String(output.exitCode)]])
    : NO_PROPERTIES;
  const attributes = xattrs ?? (entry ? baseXattrs(entry) : "");
  return {
    kind: stat.kind,
    metadata: stat,
    size: stat.size,
    xattrs: attributes,
    properties,
    revision: undefined,
    file: output?.file,
  };
}

function localChanges(
  wc: WorkingCopy,
  scopes: readonly Scope[],
  checks: ScanOptions,
  folder: Bytes,
): readonly LocalChange[] {
  const { changes, failures } = wc.scan({ scopes, options: checks | ScanOption.hashSuspects });
  if (failures[0]) throw failures[0];
  return withCommandOutputs(wc, scopes, changes, folder);
}

/** The output of registered commands is written to `folder`, which must be private. */
export function compareBaseWithDisk(
  wc: WorkingCopy,
  scopes: readonly Scope[],
  checks: ScanOptions,
  folder: Bytes,
): Difference[] {
  return localChanges(wc, scopes, checks, folder).flatMap((change) => {
    const { path, entry, changes } = change;
    const source = entry && wc.sourceOf(path, entry);
    if (changes !== 0 && !source && entry?.origin === "repository" && entry.kind !== "directory")
      throw new FsvsError(
        `cannot compare ${dotted(path)}: the URL that it came from is no longer in the list`,
        'if the repository has moved, run "fsvs sync-repos"',
      );
    const before = entry &&
      source && {
        ...storedVersion(entry, source),
        xattrs: baseXattrs(entry),
        copyOf: isCopied(entry) ? `${wc.url(source.url)?.url}/${source.path}` : undefined,
      };
    return changes === 0 ? [] : [{ path, before, after: localVersion(change), changes }];
  });
}

function md5OfFile(file: Bytes): string {
  const md5 = new Md5();
  openFile(file, "r").use((input) => input.readInto((chunk) => md5.update(chunk)));
  return md5.hex();
}

function outputChanges(entry: Entry | undefined, output: CommandOutput): number {
  if (!entry) return Change.new;
  if (entry.kind !== "file") return REPLACED;
  // An entry that was an ordinary file has no exit code, which does not count as a change.
  const exitCode = Number(entry.properties.get(Property.exitCode) ?? output.exitCode);
  return exitCode === output.exitCode && entry.md5 === md5OfFile(output.file) ? 0 : Change.content;
}

function contentChanges(entry: Entry, found: Observation): number {
  const { kind, size } = found.stat;
  // With fsvs:store=metadata, the repository has the file's size but no checksum.
  const sizeDecides = entry.properties.get(Property.store) === "metadata" && kind === "file";
  if (found.holds(entry) || (sizeDecides && size === entry.size)) return 0;
  return entry.kind === kind && (kind === "file" || kind === "link") ? Change.content : REPLACED;
}

/** Compares `entry` with what is on disk, for a path that has no registered command. */
function compareWithFile(
  wc: WorkingCopy,
  path: Path,
  entry: Entry | undefined,
  known: Entry | undefined,
): Pick<Difference, "after" | "changes"> {
  const found = known && isRegistered(known) ? undefined : Observation.of(wc.tree, path, known);
  const xattrs = wc.rules().xattrs ? found?.xattrs() : entry && storedXattrs(entry);
  const after = localVersion({ path, entry: known, stat: found?.stat, xattrs, changes: 0 });
  if (!entry) return { after, changes: after ? Change.new : 0 };
  if (!found || !after) return { after, changes: Change.deleted };
  const changes =
    contentChanges(entry, found) |
    metadataChanges(entry.metadata, found.stat) |
    (after.xattrs === storedXattrs(entry) ? 0 : Change.xattrs);
  return { after, changes };
}

/**
 * Compares the disk with entries from any repository. A path that only the disk has is reported if
 * it is versioned, unless it is `hidden` by that repository's access rules.
 */
export function compareEntriesWithDisk(
  wc: WorkingCopy,
  entries: ReadonlyMap<Path, Entry>,
  scopes: readonly Scope[],
  folder: Bytes,
  hidden: readonly Path[] = [],
): Difference[] {
  const isHidden = withinAny(hidden);
  const listed = new Map(scopes.flatMap(({ path, depth }) => wc.entries.walk(path, depth)));
  const runs = new Map(withCommandOutputs(wc, scopes, [], folder).map((run) => [run.path, run]));
  const compare = (path: Path): Pick<Difference, "after" | "changes"> => {
    const [entry, known, run] = [entries.get(path), listed.get(path), runs.get(path)];
    if (run?.output) return { after: localVersion(run), changes: outputChanges(entry, run.output) };
    // A registered command with no output has timed out, which has been reported already.
    if (known && isRegistered(known) && !known.unversioned && wc.tree.find(parentOf(path)))
      return { after: undefined, changes: 0 };
    return compareWithFile(wc, path, entry, known);
  };
  const stored = [...entries.keys()].filter((path) => inScopes(path, scopes));
  return sortPaths(new Set([...listed.keys(), ...stored])).flatMap((path) => {
    if (isHidden(path) && !entries.has(path)) return [];
    const { after, changes } = compare(path);
    const before = versionAt(path, entries.get(path));
    return changes === 0 ? [] : [{ path, before, after, changes }];
  });
}

export function compareRevisionWithDisk(
  wc: WorkingCopy,
  revision: RevisionSpec,
  scopes: readonly Scope[],
  folder: Bytes,
): Difference[] {
  const {
    entries,
    absent,
    revision: number,
  } = readOverlaidSnapshot(
    wc,
    revision,
    scopes.map(({ path }) => path),
    true,
  );
  for (const { path } of scopes) {
    if (!entries.has(path) && !wc.entries.get(path))
      throw new FsvsError(
        `${dotted(path)} is not versioned, and does not exist in revision ${number}`,
      );
  }
  reportHidden(wc, absent);
  const found = compareEntriesWithDisk(wc, entries, scopes, folder, absent);
  // As in FSVS 1.2, an uncommitted copy that the revision lacks is compared with its source.
  const isNewCopy = ({ path, before }: Difference): boolean => {
    const entry = before ? undefined : wc.entries.get(path);
    return entry !== undefined && isCopied(entry);
  };
  const copies = new Set(found.filter(isNewCopy).map(({ path }) => path));
  const tops = topmost(copies).map((path) => ({ path, depth: Infinity }));
  const ofCopies = (tops.length > 0 ? compareBaseWithDisk(wc, tops, 0, folder) : []).filter(
    ({ path }) => copies.has(path),
  );
  const others = found
    .filter(({ path }) => !copies.has(path))
    .map((difference): Difference => ({ ...difference, revisions: 1 }));
  return inTreeOrder([...others, ...ofCopies], ({ path }) => path);
}

export function compareEntries(
  from: ReadonlyMap<Path, Entry>,
  to: ReadonlyMap<Path, Entry>,
): Difference[] {
  const differences = [...new Set([...from.keys(), ...to.keys()])].map((path) => {
    const [before, after] = [from.get(path), to.get(path)];
    const exitCodes =
      before?.properties.get(Property.exitCode) === after?.properties.get(Property.exitCode)
        ? 0
        : Change.properties;
    return {
      path,
      before: versionAt(path, before),
      after: versionAt(path, after),
      changes: entryChanges(before, after) | exitCodes,
    };
  });
  return inTreeOrder(
    differences.filter(({ changes }) => changes !== 0),
    ({ path }) => path,
  );
}

export function compareRevisions(
  wc: WorkingCopy,
  from: RevisionSpec,
  to: RevisionSpec,
  scopes: readonly Scope[],
): Difference[] {
  const paths = scopes.map(({ path }) => path);
  return compareEntries(...readRange(wc, [from, to], paths))
    .filter(({ path }) => inScopes(path, scopes))
    .map((difference) => ({ ...difference, revisions: 2 }));
}
