import { statusFilter } from "../../config/filter.ts";
import { Rank } from "../../config/options.ts";
import type { ChangeSet } from "../../model/change-set.ts";
import { ANY_CHANGE, Change, type LocalChange, PERMISSIONS } from "../../model/change.ts";
import { changeEvent } from "../../model/events.ts";
import { ancestorsOf, contentsFirst, parentOf, type Scope } from "../../model/path.ts";
import { withCommandOutputs } from "../../sync/marks/registered.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import { ScanOption, type ScanOptions } from "../../sys/filesystem/threads/scanner.ts";
import { Flag } from "../../waa/list/record.ts";
import { abandonedInnerCopies } from "../../working-copy/boundary/inner.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { JSON_FLAG, NULL_FLAG } from "../arguments/flags.ts";
import { checksOf, findTargets, scopesOf } from "../arguments/targets.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { printGroupStatistics } from "../output/listings/group-statistics.ts";

/** Scans for changes. With -C -C it also runs the registered commands and compares their output. */
function findChanges(
  wc: WorkingCopy,
  scopes: readonly Scope[],
  options: ScanOptions,
  filter: ChangeSet,
) {
  const { changes, failures } = wc.scan({ scopes, options, filter });
  const runsCommands = options & ScanOption.hashAll && wc.entries.withFlag(Flag.command).length > 0;
  return {
    failures,
    changes: runsCommands
      ? withPrivateFolder((folder) => withCommandOutputs(wc, scopes, changes, folder))
      : changes,
  };
}

/** Gives a directory a `?` when new entries are filtered out, since it may hold some. */
function withoutNewEntries(change: LocalChange): LocalChange {
  const mayHaveNewEntries =
    change.stat?.kind === "directory" && !(change.changes & (Change.children | Change.new));
  return mayHaveNewEntries ? { ...change, changes: change.changes | Change.maybe } : change;
}

/**
 * Whether -v acts as "-f any". It does if it comes before every filter, and no filter says "none".
 */
function liftsFilter({ flags, context }: Invocation): boolean {
  const first = flags.given.find(
    ({ name, value }) =>
      name === "verbose" || name === "filter" || (name === "option" && value.startsWith("filter=")),
  );
  const isReset = context.options
    .all("filter")
    .some(({ rank, value }) => rank === Rank.commandLine && value.split(",").includes("none"));
  return first?.name === "verbose" && !isReset;
}

/**
 * For a file that may have changed: whether it has kept its time, so that only its ctime is new.
 */
const hasOnlyNewCtime = ({ stat, changes }: LocalChange): boolean =>
  stat !== undefined && stat.kind !== "directory" && !(changes & Change.mtime);

/** Hides changes to the content and metadata of an entry that is marked to be unversioned. */
function withoutUnversionedChanges(change: LocalChange): LocalChange {
  const hidden = Change.content | Change.children | Change.maybe | Change.mtime | PERMISSIONS;
  return change.changes & Change.unversioned
    ? { ...change, changes: change.changes & ~hidden }
    : change;
}

/** Leaves out the deleted entries whose directory is deleted too. */
function withoutRemovedBelow(changes: readonly LocalChange[]): LocalChange[] {
  const deleted = changes.filter((change) => change.changes & Change.deleted && !change.stat);
  const gone = new Set(deleted.map(({ path }) => path));
  return changes.filter(
    (change) => !(change.changes & Change.deleted && gone.has(parentOf(change.path))),
  );
}

const isDirectoryTime = ({ stat, changes }: LocalChange): boolean =>
  stat?.kind === "directory" && (changes & ~Change.maybe) === Change.mtime;

function status(invocation: Invocation, wc: WorkingCopy, scopes: readonly Scope[]): number {
  const { context, terminal } = invocation;
  const { options } = context;
  const stops = options.flag("stop_change");
  const filter = liftsFilter(invocation) && !stops ? ANY_CHANGE : statusFilter(options);
  const showsAll = terminal.isVerbose && filter === ANY_CHANGE && !stops;
  const checks =
    checksOf(invocation) |
    (showsAll ? ScanOption.reportAll : 0) |
    (stops && filter === ANY_CHANGE ? ScanOption.stopEarly : 0);
  const { changes: found, failures } = findChanges(wc, scopes, checks, filter | Change.deleted);
  const changes = found.map(withoutUnversionedChanges);

  // As in FSVS 1.2, don't list a file for a new ctime alone, unless we failed to read it.
  const readsContent = checks & (ScanOption.hashSuspects | ScanOption.hashAll);
  const reasons = (change: LocalChange): number =>
    change.changes & filter & ~(!readsContent && hasOnlyNewCtime(change) ? Change.maybe : 0);
  const hidesTimes = options.flag("dir_exclude_mtime");
  // As in FSVS 1.2, dir_exclude_mtime still lists a directory if something below it has changed.
  const aboveChanges = new Set(
    hidesTimes
      ? changes.flatMap(({ path, changes }) =>
          changes & ~Change.properties ? ancestorsOf(path) : [],
        )
      : [],
  );
  const isShown = (change: LocalChange): boolean =>
    (showsAll || reasons(change) !== 0) &&
    !(hidesTimes && isDirectoryTime(change) && !aboveChanges.has(change.path));
  const shown = (options.flag("all_removed") ? changes : withoutRemovedBelow(changes)).filter(
    isShown,
  );
  const unstored = filter & Change.new ? abandonedInnerCopies(wc, scopes) : [];
  if (stops && shown.length + unstored.length > 0) return 1;
  for (const { path, message, hint } of unstored) {
    context.report(
      changeEvent({ path, entry: undefined, stat: wc.tree.stat(path), changes: Change.new }),
    );
    context.report({ type: "notice", message: `${message}; ${hint}` });
  }

  if (wc.state.steps.length > 0)
    context.report({
      type: "notice",
      message:
        'a change to this working copy is not finished; if none is running, "fsvs update" finishes it',
    });
  for (const change of options.flag("dir_sort") ? shown : contentsFirst(shown, ({ path }) => path))
    context.report(changeEvent(filter & Change.new ? change : withoutNewEntries(change)));
  printGroupStatistics(invocation, wc.rules().groups);
  for (const { message } of failures.slice(0, -1)) context.report({ type: "notice", message });
  const failure = failures.at(-1);
  if (failure) throw failure;
  return 0;
}

export const statusCommand: Command = {
  name: "status",
  summary: "List what has changed since the last commit",
  usage: ["[-C [-C]] [-v] [-f KINDS] [-N [-N]] [PATH...]"],
  description: [
    "Prints four letters, the size and the path of each changed entry. It changes nothing and does not contact the repository.",
    "The first letter is N for new, D for deleted, R for replaced by another kind of entry, n for marked to be added and d for marked to be unversioned. The second is m for changed metadata, or P for changed properties alone. The third is C for changed content or x for a conflict. The last is ? if the content was not compared, + for a copy, and ! for a marked entry that is missing.",
    "With -v, all entries are listed, and the second letter becomes three: t for the time, p for owner, mode, extended attributes and hard links, and P. One -N stops below the direct entries of a directory, and two at the directory itself.",
    "With -o stop_change=yes nothing is printed, and the exit code is 1 if anything has changed.",
  ],
  examples: ["fsvs status /etc", "fsvs status -o stop_change=yes /etc || echo changed"],
  flags: [JSON_FLAG, NULL_FLAG],
  run(invocation) {
    const { location, paths } = findTargets(invocation);
    return reading(invocation, location, (wc) =>
      status(invocation, wc, scopesOf(invocation, paths, 2)),
    );
  },
};
