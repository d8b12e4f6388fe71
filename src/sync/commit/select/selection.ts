/** Finds the local changes that a commit is to send. */
import type { ChangeSet } from "../../../model/change-set.ts";
import { Change, type LocalChange } from "../../../model/change.ts";
import { present } from "../../../model/errors.ts";
import { listingProgress } from "../../../model/events.ts";
import { ancestorsOf, inScopes, inTreeOrder, type Path, type Scope } from "../../../model/path.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import { NewEntries } from "../../../scan/new-entries.ts";
import type { ScanResult } from "../../../scan/scan.ts";
import type { SpilledChanges } from "../../../scan/spilled-changes.ts";
import { ScanOption, type ScanOptions } from "../../../sys/filesystem/threads/scanner.ts";
import type { ScratchFile } from "../../../sys/filesystem/temporary/scratch-file.ts";
import { Flag } from "../../../waa/list/record.ts";
import { abandonedInnerCopies } from "../../../working-copy/boundary/inner.ts";
import type { WorkingCopy } from "../../../working-copy/working-copy.ts";
import { withCommandOutputs } from "../../marks/registered.ts";
import type { Omissions } from "../omissions.ts";
import { withHardLinks } from "./hard-links.ts";
import { findOtherNames, omitIfPurged, withInheritedGuards } from "./other-names.ts";
import { refuseConflicts, refuseNamed } from "./refusals.ts";
import { spillOfCommit } from "./spilling.ts";
import { refuseUnreadableFiles, scanPaths, unreadable } from "./unreadable.ts";

export interface SelectionRequest {
  readonly scopes: readonly Scope[];
  readonly checks: ScanOptions;
  readonly filter: ChangeSet;
}

export interface Selection {
  /** The changes are in tree order. */
  readonly changes: readonly LocalChange[];
  /** Returns the state of the root, or of any directory above a change. */
  readonly directory: (path: Path) => LocalChange;
  readonly scan: ScanResult;
  /** The paths that are left out because they were purged under another name. */
  readonly purgedElsewhere: readonly Path[];
  /** More new entries, inside the directories that `changes` adds. */
  readonly spilled: SpilledChanges | undefined;
}

/** Adds the metadata changes that earlier runs put off until the next revision. */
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

/**
 * Looks up the group of a file that counts as new: one that replaces another kind of entry, or a
 * copy with changed content.
 */
function withGroup(wc: WorkingCopy, change: LocalChange): LocalChange {
  const { path, stat, changes } = change;
  const isFresh = changes & Change.deleted || (changes & Change.copied && changes & Change.content);
  if (!isFresh || stat?.kind !== "file" || change.output) return change;
  return { ...change, group: new NewEntries(wc.tree, wc.rules()).groupOf(path, stat) };
}

/**
 * Clears `Change.maybe` on a directory. It only means that the directory, at the edge of
 * a scope, was not read.
 */
const withoutMaybe = (change: LocalChange): LocalChange =>
  change.stat?.kind === "directory"
    ? { ...change, changes: change.changes & ~Change.maybe }
    : change;

/**
 * Scans for the changes to commit. `scratch` must be a private folder that
 * lasts until they are sent, and `spillFile` must last as long.
 */
export function selectChanges(
  wc: WorkingCopy,
  { scopes, checks, filter }: SelectionRequest,
  scratch: Bytes,
  spillFile: () => ScratchFile,
  omissions: Omissions,
): Selection {
  // When all files are compared, also pick up extended attributes and hard links that
  // predate the entry list.
  const thorough = (checks & ScanOption.hashAll) !== 0;
  const options =
    checks | ScanOption.hashSuspects | ScanOption.listAll | (thorough ? ScanOption.reportAll : 0);
  const spill = spillOfCommit(wc, scopes, filter, spillFile);
  const scan = wc.scan({ scopes, options, filter, allXattrs: thorough, spill });
  if (spill?.count) wc.context.report(listingProgress(spill.count, true));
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
  ).map((change) => withGroup(wc, withoutMaybe(change)));
  const wanted = all.filter(
    ({ path, changes }) => (changes === 0 || changes & filter) && !omissions.covers(path),
  );
  const linked = wc.rules().hardlinks ? withHardLinks(wc, wanted, all) : wanted;
  const changed = inTreeOrder(
    linked.filter((change) => change.changes !== 0),
    ({ path }) => path,
  );
  const names = findOtherNames(wc, changed);
  const purgedElsewhere = changed
    .filter((change) => omitIfPurged(wc, change, omissions, names.get(change.path)))
    .map(({ path }) => path);
  const changes = changed.map((change) => withInheritedGuards(wc, change, names.get(change.path)));
  refuseUnreadableFiles(wc, changes, omissions);
  refuseConflicts(wc, [...found, ...changes], omissions);
  const known = new Map(all.map((change) => [change.path, change]));
  return {
    changes,
    scan,
    purgedElsewhere,
    spilled: spill?.count ? spill : undefined,
    directory(path) {
      if (!known.has(path)) {
        const unknown = [...ancestorsOf(path), path].filter((at) => !known.has(at));
        for (const change of scanPaths(wc, unknown)) known.set(change.path, withoutMaybe(change));
      }
      return present(known.get(path), "directory");
    },
  };
}
