/** Finds the local changes that a commit is to send. */
import type { ChangeSet } from "../../model/change-set.ts";
import { Change, type LocalChange } from "../../model/change.ts";
import { EntryError, FsvsError, hasCode, present } from "../../model/errors.ts";
import { identityOf } from "../../model/metadata.ts";
import {
  ancestorsOf,
  inScopes,
  inTreeOrder,
  join,
  parentOf,
  type Path,
  type Scope,
} from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { assignLinkTokens, linkTokenOf, mayBeLinked, otherNames } from "../../scan/hardlinks.ts";
import { NewEntries } from "../../scan/new-entries.ts";
import type { ScanResult } from "../../scan/scan.ts";
import { ScanOption, type ScanOptions } from "../../sys/filesystem/scanner.ts";
import { userId } from "../../sys/process/process.ts";
import { Flag } from "../../waa/list/record.ts";
import { reportNamedOutside } from "../../working-copy/boundary/boundary.ts";
import { abandonedInnerCopies } from "../../working-copy/boundary/inner.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { withCommandOutputs } from "../marks/registered.ts";
import { stillInConflict } from "../marks/resolve.ts";
import type { Omissions } from "./omissions.ts";
import { findOtherNames, omitIfPurged, withInheritedGuards } from "./other-names.ts";

export interface SelectionRequest {
  readonly scopes: readonly Scope[];
  readonly checks: ScanOptions;
  readonly filter: ChangeSet;
}

export interface Selection {
  /** In tree order. */
  readonly changes: readonly LocalChange[];
  /** The state of any directory above them, and of the root. */
  readonly directory: (path: Path) => LocalChange;
  readonly scan: ScanResult;
}

const UNREADABLE = 'make it readable, or leave it out with "fsvs ignore" or "fsvs unversion"';

const unreadable = ({ path, message }: EntryError): EntryError =>
  new EntryError(path, message, UNREADABLE);

function scanPaths(wc: WorkingCopy, paths: readonly Path[]): readonly LocalChange[] {
  const { changes, failures } = wc.scan({
    scopes: paths.map((path) => ({ path, depth: 0 })),
    options: ScanOption.hashSuspects | ScanOption.reportAll,
  });
  if (failures[0]) throw unreadable(failures[0]);
  return changes;
}

/** The scan opens no new file, and none whose size has changed. */
function refuseUnreadableFiles(
  wc: WorkingCopy,
  changes: readonly LocalChange[],
  omissions: Omissions,
): void {
  const OWNER_MAY_READ = 0o400;
  for (const { path, stat, changes: bits, output } of userId() === 0 ? [] : changes) {
    const isRead =
      stat?.kind === "file" && !output && bits & (Change.new | Change.added | Change.content);
    if (
      !isRead ||
      bits & Change.unversioned ||
      (stat.uid === userId() && stat.mode & OWNER_MAY_READ)
    )
      continue;
    try {
      wc.tree.openFile(path).close();
    } catch (error) {
      if (hasCode(error, "EACCES"))
        omissions.refuse(new EntryError(path, error.message, UNREADABLE));
      else if (!(error instanceof FsvsError)) throw error;
    }
  }
}

/** A name on the command line overrules a pattern, but not the boundary. */
function refuseNamed(wc: WorkingCopy, scopes: readonly Scope[], omissions: Omissions): void {
  // A save takes what it can of a directory, and has warned of an absent filesystem.
  const named = scopes.map(({ path }) => path).filter((path) => !wc.entries.get(path)?.unversioned);
  if (!omissions.areAllowed) reportNamedOutside(wc.context, wc.boundary, named);
}

/** Adds what earlier runs have put off until there is a revision to make. */
function withUnsent(
  wc: WorkingCopy,
  scopes: readonly Scope[],
  found: readonly LocalChange[],
  omissions: Omissions,
): readonly LocalChange[] {
  const waiting = wc.entries
    .withFlag(Flag.unsent)
    .filter(
      ([path]) => inScopes(path, scopes) && !wc.boundary.excludes(path) && !omissions.covers(path),
    );
  if (waiting.length === 0) return found;
  const changes = new Map(found.map((change) => [change.path, change]));
  for (const [path, entry] of waiting) {
    const change = changes.get(path) ?? { path, entry, stat: wc.tree.stat(path), changes: 0 };
    if (change.stat)
      changes.set(path, { ...change, changes: change.changes | (entry.unsent ?? 0) });
  }
  return inTreeOrder(changes.values(), ({ path }) => path);
}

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
  const paths = names
    .map(({ path }) => path)
    .filter((path) => !selected.has(path) && !wc.boundary.excludes(path));
  return scanPaths(wc, paths);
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

  return [...changes, ...mates].map((change) => {
    if (!tokens.has(change.path)) return change;
    const hardlink = tokens.get(change.path);
    // A replaced entry starts without the properties that fsvs maintains.
    const old = change.changes & Change.deleted ? undefined : linkTokenOf(change.entry);
    const bit = hardlink === old ? 0 : Change.hardlink;

    return {
      ...change,

      hardlink,
      changes: (change.changes & ~Change.hardlink) | bit,
    };
  });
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

/** Neither an entry in conflict nor its side files can be committed. */
function refuseConflicts(
  wc: WorkingCopy,
  changes: readonly LocalChange[],
  omissions: Omissions,
): void {
  const owners = new Map<Path, Path>();
  for (const [path, { conflict }] of wc.entries.withFlag(Flag.pending)) {
    if (!conflict) continue;
    owners.set(path, path);
    for (const name of conflict) owners.set(join(parentOf(path), name), path);
  }
  for (const { path } of changes) {
    const owner = owners.get(path);
    if (owner === undefined) continue;
    omissions.refuse(stillInConflict("commit", owner));
    omissions.leaveOut(path);
  }
}

/** `scratch` is a private folder that lasts until the commit is sent. */
export function selectChanges(
  wc: WorkingCopy,
  { scopes, checks, filter }: SelectionRequest,
  scratch: Bytes,
  omissions: Omissions,
): Selection {
  // Comparing all files also records attributes and links that are older than the entry list.
  const thorough = (checks & ScanOption.hashAll) !== 0;
  const options =
    checks | ScanOption.hashSuspects | ScanOption.listAll | (thorough ? ScanOption.reportAll : 0);
  const scan = wc.scan({ scopes, options, filter, allXattrs: thorough });
  for (const failure of scan.failures) omissions.refuse(unreadable(failure));
  refuseNamed(wc, scopes, omissions);
  for (const error of abandonedInnerCopies(wc, scopes)) omissions.skip(error);
  const found = withUnsent(wc, scopes, scan.changes, omissions);
  const all = withCommandOutputs(
    wc,
    scopes,
    found,
    scratch,
    omissions.areAllowed ? (error) => omissions.skip(error) : undefined,
  ).map((change) => withGroup(wc, definite(change)));
  const wanted = all.filter(
    ({ path, changes }) => (changes === 0 || changes & filter) && !omissions.covers(path),
  );
  const linked = wc.rules().hardlinks ? withHardLinks(wc, wanted, all) : wanted;
  const changed = inTreeOrder(
    linked.filter((change) => change.changes !== 0),
    ({ path }) => path,
  );
  const names = findOtherNames(wc, changed);
  for (const change of changed) omitIfPurged(wc, change, omissions, names.get(change.path));
  const changes = changed.map((change) => withInheritedGuards(wc, change, names.get(change.path)));
  refuseUnreadableFiles(wc, changes, omissions);
  refuseConflicts(wc, [...found, ...changes], omissions);
  const known = new Map(all.map((change) => [change.path, change]));
  return {
    changes,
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
