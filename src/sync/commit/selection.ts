/** Finds the local changes that a commit is to send. */
import type { Bytes } from "../../model/bytes.ts";
import { Change, type LocalChange } from "../../model/change.ts";
import { currentProperties } from "../../model/entry.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { identityOf } from "../../model/metadata.ts";
import {
  ancestorsOf,
  inTreeOrder,
  join,
  parentOf,
  ROOT,
  type Path,
  type Scope,
} from "../../model/path.ts";
import { guardsContent, guardsOf, NO_PROPERTIES, type Properties } from "../../model/properties.ts";
import { assignLinkTokens, linkTokenOf, mayBeLinked, otherNames } from "../../scan/hardlinks.ts";
import { NewEntries } from "../../scan/new-entries.ts";
import type { ScanResult } from "../../scan/scan.ts";
import { ScanOption } from "../../sys/scanner.ts";
import { Flag } from "../../waa/record.ts";
import { withCommandOutputs } from "../registered.ts";
import { stillInConflict } from "../resolve.ts";
import type { WorkingCopy } from "../working-copy.ts";

export interface SelectionRequest {
  readonly scopes: readonly Scope[];
  /** Bits of `ScanOption`, and of `Change`. */
  readonly checks: number;
  readonly filter: number;
  /** Directories to leave out. */
  readonly skip?: ((path: Path) => boolean) | undefined;
}

export interface Selection {
  /** In tree order. */
  readonly changes: readonly LocalChange[];
  /** The state of any directory above them, and of the root. */
  readonly directory: (path: Path) => LocalChange;
  readonly scan: ScanResult;
}

function checked(result: ScanResult): ScanResult {
  const [failure] = result.failures;
  if (failure instanceof FsvsError)
    throw new FsvsError(
      failure.message,
      'make it readable, or leave it out with "fsvs ignore" or "fsvs unversion"',
    );
  if (failure) throw failure;
  return result;
}

const scanPaths = (wc: WorkingCopy, paths: readonly Path[]): readonly LocalChange[] =>
  checked(
    wc.scan({
      scopes: paths.map((path) => ({ path, depth: 0 })),
      options: ScanOption.hashSuspects | ScanOption.reportAll,
    }),
  ).changes;

/** The versioned names of the same files as `linked` that are not among the selected changes. */
function unselectedNames(
  wc: WorkingCopy,
  linked: readonly LocalChange[],
  selected: ReadonlySet<Path>,
  all: readonly LocalChange[],
): readonly LocalChange[] {
  const identities = new Set(linked.flatMap(({ stat }) => (stat ? identityOf(stat) : [])));
  const filteredOut = all.filter(
    ({ path, entry, stat }) =>
      entry && stat && !selected.has(path) && identities.has(identityOf(stat)),
  );
  const names = [...filteredOut, ...otherNames(wc.tree, wc.entries, [...linked, ...filteredOut])];
  const paths = names.map(({ path }) => path).filter((path) => !selected.has(path));
  return scanPaths(wc, paths);
}

/** What holds each file's content back under any of its names, by the file's identity. */
function guardsByFile(names: readonly LocalChange[]): Map<string, Properties> {
  const guards = new Map<string, Properties>();
  for (const { entry, stat } of names) {
    const properties = entry ? currentProperties(entry) : NO_PROPERTIES;
    if (stat && guardsContent(properties)) guards.set(identityOf(stat), guardsOf(properties));
  }
  return guards;
}

/** The names of one file are committed together, or the repository would have separate files. */
function withHardLinks(
  wc: WorkingCopy,
  changes: readonly LocalChange[],
  all: readonly LocalChange[],
): readonly LocalChange[] {
  const candidates = changes.filter(
    (change) => mayBeLinked(change) && !(change.changes & Change.unversioned),
  );
  if (candidates.length === 0) return changes;
  const mates = unselectedNames(wc, candidates, new Set(changes.map(({ path }) => path)), all);
  const tokens = assignLinkTokens(wc.tree, wc.entries, [...candidates, ...mates]);
  const guards = guardsByFile([...candidates, ...mates]);
  return [...changes, ...mates].map((change) => {
    if (!tokens.has(change.path)) return change;
    const hardlink = tokens.get(change.path);
    // A replaced entry starts without the properties that fsvs maintains.
    const old = change.changes & Change.deleted ? undefined : linkTokenOf(change.entry);
    const bit = hardlink === old ? 0 : Change.hardlink;
    const isNewName = change.changes & (Change.new | Change.added | Change.hardlink);
    return {
      ...change,
      guards: isNewName && change.stat ? guards.get(identityOf(change.stat)) : undefined,
      hardlink,
      changes: (change.changes & ~Change.hardlink) | bit,
    };
  });
}

/** The scan skips a directory only while it is new. A versioned one can still be unversioned. */
function withoutSkipped(
  changes: readonly LocalChange[],
  skip: (path: Path) => boolean,
): LocalChange[] {
  const verdicts = new Map([[ROOT, false]]);
  const isSkipped = (directory: Path): boolean => {
    const verdict = verdicts.get(directory) ?? (isSkipped(parentOf(directory)) || skip(directory));
    verdicts.set(directory, verdict);
    return verdict;
  };
  return changes.filter(
    ({ path, stat, changes: bits }) =>
      !isSkipped(
        stat?.kind === "directory" && !(bits & Change.unversioned) ? path : parentOf(path),
      ),
  );
}

/** A file in place of another kind of entry, or a copy with other content, is new to its group. */
function withGroup(wc: WorkingCopy, change: LocalChange): LocalChange {
  const { path, stat, changes } = change;
  const isFresh = changes & Change.deleted || (changes & Change.copied && changes & Change.content);
  if (!isFresh || stat?.kind !== "file" || change.output) return change;
  return { ...change, group: new NewEntries(wc.tree, wc.rules()).groupOf(path, stat) };
}

/** A directory at the edge of a scope was not read, which is no change to the directory itself. */
const definite = (change: LocalChange): LocalChange =>
  change.stat?.kind === "directory"
    ? { ...change, changes: change.changes & ~Change.maybe }
    : change;

/** A side file holds the content of its entry, but has none of its pipes. */
function refuseConflicts(wc: WorkingCopy, changes: readonly LocalChange[]): void {
  const owners = new Map<Path, Path>();
  for (const [path, { conflict }] of wc.entries.withFlag(Flag.pending)) {
    if (!conflict) continue;
    owners.set(path, path);
    for (const name of conflict) owners.set(join(parentOf(path), name), path);
  }
  const [path] = changes.flatMap((change) => owners.get(change.path) ?? []);
  if (path !== undefined) throw stillInConflict("commit", path);
}

/** `scratch` is a private folder that lasts until the commit is sent. */
export function selectChanges(
  wc: WorkingCopy,
  { scopes, checks, filter, skip }: SelectionRequest,
  scratch: Bytes,
): Selection {
  // Comparing all files also records attributes and links that are older than the entry list.
  const thorough = (checks & ScanOption.hashAll) !== 0;
  const options =
    checks | ScanOption.hashSuspects | ScanOption.listAll | (thorough ? ScanOption.reportAll : 0);
  const scan = checked(wc.scan({ scopes, options, filter, skip, allXattrs: thorough }));

  const found = skip ? withoutSkipped(scan.changes, skip) : scan.changes;
  const all = withCommandOutputs(wc, scopes, found, scratch).map((change) =>
    withGroup(wc, definite(change)),
  );
  const wanted = all.filter(({ changes }) => changes === 0 || changes & filter);
  const changes = (wc.rules().hardlinks ? withHardLinks(wc, wanted, all) : wanted).filter(
    (change) => change.changes !== 0,
  );
  refuseConflicts(wc, [...found, ...changes]);
  const known = new Map(all.map((change) => [change.path, change]));
  return {
    changes: inTreeOrder(changes, ({ path }) => path),
    scan,
    directory(path) {
      if (!known.has(path)) {
        const unknown = [...ancestorsOf(path), path].filter((at) => !known.has(at));
        for (const change of scanPaths(wc, unknown)) known.set(change.path, definite(change));
      }
      return present(known.get(path), "directory");
    },
  };
}
