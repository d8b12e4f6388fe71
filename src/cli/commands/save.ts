import { checkNamedAreas, localRepository } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { changeFilter } from "../../config/filter.ts";
import {
  enclosingWorkingCopy,
  existingFolder,
  isWorkingCopy,
  locationOf,
  type Location,
} from "../../config/location.ts";
import type { Bytes } from "../../model/bytes.ts";
import { Change } from "../../model/change.ts";
import { FsvsError } from "../../model/errors.ts";
import { changeEvent, type Event } from "../../model/events.ts";
import { absolute, ancestorsOf, relativeTo, ROOT, type Path } from "../../model/path.ts";
import { Groups } from "../../scan/groups.ts";
import { NewEntries } from "../../scan/new-entries.ts";
import { readPatterns } from "../../scan/pattern-list.ts";
import { fittingPreset, withPreset, type PresetName } from "../../scan/presets.ts";
import { scan } from "../../scan/scan.ts";
import type { SelectionRequest } from "../../sync/commit/selection.ts";
import { defineUrls, localUrl } from "../../sync/create.ts";
import { isPackageRunActive } from "../../sync/packages/managers.ts";
import { withLock } from "../../sync/recovery.ts";
import { ownPathTest } from "../../sync/site.ts";
import type { WorkingCopy } from "../../sync/working-copy.ts";
import { ScanOption } from "../../sys/scanner.ts";
import type { Command, Invocation } from "../command.ts";
import { DRY_RUN_FLAG, JSON_FLAG } from "../flags.ts";
import { givenMessage, revisionProperties } from "../log-message.ts";
import { reading } from "../open.ts";
import { counted } from "../output/counted.ts";
import { Level } from "../output/verbosity.ts";
import { changesMessage, firstSaveMessage } from "../save-message.ts";
import { checksOf, enter, scopesOf } from "../targets.ts";
import { expectArguments } from "../usage.ts";
import { commitWithHooks } from "./commit.ts";
import { addPreset } from "./ignore-preset.ts";

interface Place {
  readonly location: Location;
  readonly path: Path;
  /** The directory is not a working copy yet. */
  readonly isNew: boolean;
}

class PackageRun extends Error {}

function tell({ context, terminal }: Invocation, message: Bytes): void {
  if (terminal.level >= Level.normal) context.report({ type: "notice", message });
}

/** Whether a pattern keeps the directory, or one above it, out of the working copy. */
function isIgnored(wc: WorkingCopy, path: Path): boolean {
  const rules = wc.rules();
  return [...ancestorsOf(path), path].some((at) => {
    const stat = wc.entries.get(at) ? undefined : wc.tree.stat(at);
    return stat && rules.groups.ignores(new NewEntries(wc.tree, rules).groupOf(at, stat));
  });
}

/** The working copy that holds the directory; or the directory itself, which is to become one. */
function locate(invocation: Invocation): Place {
  const { context } = invocation;
  const { areas, options } = context;
  checkNamedAreas(areas, options);
  const folder = existingFolder(invocation.args[0] ?? ".");
  if (ownPathTest(context, "/", () => [])(folder.slice(1)))
    throw new FsvsError(`cannot save ${folder}: fsvs keeps its own state there`);
  if (areas.softroot !== "" && relativeTo(folder, areas.softroot) === undefined)
    throw new FsvsError(`cannot save ${folder}: it lies outside the softroot ${areas.softroot}`);
  const outer = enclosingWorkingCopy(areas, folder);
  const path = (outer && relativeTo(folder, outer.root)) ?? ROOT;
  // What was kept out of a working copy on purpose must not go to its repository.
  if (outer && (path === ROOT || !reading(invocation, outer, (wc) => isIgnored(wc, path))))
    return { location: outer, path, isNew: false };
  if (outer) tell(invocation, `${outer.root} ignores ${folder}, so that is saved by itself`);
  return { location: locationOf(areas, folder), path: ROOT, isNew: true };
}

const hasNoCommit = (wc: WorkingCopy): boolean =>
  [...wc.state.urls.values()].every(({ current }) => current === 0);

/** A dry run of a first save, which must create neither the lock nor the list of patterns. */
function preview(wc: WorkingCopy, request: SelectionRequest, preset: PresetName | undefined): void {
  const { context, location } = wc;
  const own = readPatterns(location, context.warnings);
  const patterns = preset ? withPreset(own, preset).patterns : own;
  const groups = new Groups(patterns, [location.conf, context.areas.conf]);
  const options = request.checks | ScanOption.listAll;
  const found = scan(wc.tree, wc.entries, { ...wc.rules(), groups }, { ...request, options });
  for (const change of found.changes)
    if (change.path !== ROOT && change.changes & request.filter & ~Change.maybe)
      context.report(changeEvent(change));
  if (found.failures[0]) throw found.failures[0];
}

/** Looks at the package managers' locks after the scan, and again after each entry that is read. */
function yielding(invocation: Invocation): Invocation {
  const { context } = invocation;
  const check = (): void => {
    if (isPackageRunActive(context.areas.softroot)) throw new PackageRun();
  };
  const report = (event: Event): void => {
    if (event.type === "committing" || event.type === "progress") check();
    context.report(event);
  };
  check();
  return { ...invocation, context: { ...context, report } satisfies Context };
}

function save(invocation: Invocation): void {
  const { context, flags, args } = invocation;
  const { location, path, isNew } = locate(invocation);
  enter(invocation, location, [[path, args[0]]]);
  const message = givenMessage(invocation);
  const dryRun = flags.has("dry-run");
  const request: SelectionRequest = {
    scopes: scopesOf(invocation, [path], 2),
    checks: checksOf(invocation),
    filter: changeFilter(context.options),
    skip: (inner) => isWorkingCopy(context.areas, absolute(location.root, inner)),
  };
  const isFirst = isNew || reading(invocation, location, hasNoCommit);
  const preset = isFirst ? fittingPreset(location) : undefined;

  if (dryRun && (isNew || preset)) {
    const repository = (): Bytes => localRepository(context.options, context.areas);
    if (isNew) tell(invocation, `${location.root} would become a working copy of ${repository()}`);
    if (preset) tell(invocation, `the ignore preset "${preset}" would be applied`);
    return reading(invocation, location, (wc) => preview(wc, request, preset));
  }
  if (isNew)
    withLock(context, location, (wc) => {
      if (wc.urls.length === 0) defineUrls(wc, [], [{ url: localUrl(wc) }]);
    });
  const added = preset ? addPreset(context, location, preset) : [];
  if (added.length > 0)
    tell(
      invocation,
      `applied the ignore preset "${preset}"; "fsvs ignore dump" shows its ${counted(added.length, "pattern")}`,
    );
  const describe = isFirst ? firstSaveMessage : changesMessage;
  const subject = absolute(location.ownRoot, path);
  commitWithHooks(invocation, location, {
    ...request,
    describe: (changes) => revisionProperties(message ?? describe(subject, changes)),
    avoid: "trivial",
    createBase: true,
    dryRun,
  });
}

export const saveCommand: Command = {
  name: "save",
  summary: "Commit a directory, with no set-up",
  usage: ["[-m TEXT | -F FILE] [-C [-C]] [-f KINDS] [-N [-N]] [DIR]"],
  description: [
    "Inside a working copy, this commits the directory, by default the current one. Elsewhere, and where the working copy ignores it, the directory first becomes a working copy of a private local repository, which is created if need be; the option local_repo says where. The first save of /etc, / or a home folder applies the fitting preset of ignore.",
    "If nothing has changed, or only the times of directories, it prints nothing and makes no revision. Without -m or -F, the log message says what changed. Working copies inside the directory are left out.",
  ],
  examples: ["fsvs save /etc", 'fsvs save -m "Before the move" /srv/www'],
  flags: [
    DRY_RUN_FLAG,
    JSON_FLAG,
    { name: "yield", summary: "Give up, with exit code 0, if a package manager is at work." },
  ],
  run(invocation) {
    expectArguments(invocation, 0, 1);
    try {
      save(invocation.flags.has("yield") ? yielding(invocation) : invocation);
    } catch (error) {
      if (!(error instanceof PackageRun)) throw error;
      const message = `${invocation.args[0] ?? "."} is not saved now: a package manager is at work`;
      invocation.context.report({ type: "notice", message });
    }
  },
};
