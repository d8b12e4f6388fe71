import { checkNamedAreas, localRepository } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { changeFilter } from "../../config/filter.ts";
import {
  enclosingWorkingCopy,
  existingFolder,
  type Location,
  locationOf,
} from "../../config/location.ts";
import type { Bytes } from "../../model/bytes.ts";
import { Change } from "../../model/change.ts";
import { FsvsError } from "../../model/errors.ts";
import { changeEvent, type Event, skipped } from "../../model/events.ts";
import { absolute, type Path, relativeTo, ROOT } from "../../model/path.ts";
import { shellWord } from "../../model/shell-word.ts";
import { Groups } from "../../scan/groups.ts";
import { isIgnored } from "../../scan/new-entries.ts";
import { readPatterns } from "../../scan/pattern-list.ts";
import { fittingPreset, type PresetName, withPreset } from "../../scan/presets.ts";
import { scan } from "../../scan/scan.ts";
import type { SelectionRequest } from "../../sync/commit/selection.ts";
import { defineUrls, localUrl } from "../../sync/create.ts";
import { reportLostRepository } from "../../sync/local-repository.ts";
import { isPackageRunActive } from "../../sync/packages/managers.ts";
import { withLock } from "../../sync/recovery.ts";
import type { WorkingCopy } from "../../sync/working-copy.ts";
import { ScanOption } from "../../sys/scanner.ts";
import { Boundary, ownFiles } from "../../working-copy/boundary.ts";
import { excludeInnerCopies } from "../../working-copy/inner.ts";
import { isSuddenlyEmpty } from "../../working-copy/mounts.ts";
import { refuseMovedTree } from "../../working-copy/moved-trees.ts";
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

/** The working copy that holds the directory; or the directory itself, which is to become one. */
function locate(invocation: Invocation): Place {
  const { context } = invocation;
  const { areas, options } = context;
  checkNamedAreas(areas, options);
  const folder = existingFolder(invocation.args[0] ?? ".");
  if (new Boundary(() => ownFiles(context, "/")).excludes(folder.slice(1)))
    throw new FsvsError(`cannot save ${folder}: fsvs keeps its own state there`);
  if (areas.softroot !== "" && relativeTo(folder, areas.softroot) === undefined)
    throw new FsvsError(`cannot save ${folder}: it lies outside the softroot ${areas.softroot}`);
  const outer = enclosingWorkingCopy(areas, folder);
  const path = (outer && relativeTo(folder, outer.root)) ?? ROOT;
  // What was kept out of a working copy on purpose must not go to its repository.
  if (
    outer &&
    (path === ROOT ||
      !reading(
        invocation,
        outer,
        (wc) =>
          isIgnored(wc.tree, wc.entries, wc.rules(), path) ||
          wc.boundary.exclusionAt(path)?.reason === "inner",
      ))
  )
    return { location: outer, path, isNew: false };
  if (!invocation.flags.has("new")) refuseMovedTree(areas, folder);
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
  excludeInnerCopies(wc, request.scopes);
  const options = request.checks | ScanOption.listAll;
  const found = scan(wc.tree, wc.entries, { ...wc.rules(), groups }, { ...request, options });
  for (const change of found.changes)
    if (change.path !== ROOT && change.changes & request.filter & ~Change.maybe)
      context.report(changeEvent(change));
  for (const failure of found.failures) context.report(skipped(failure));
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
  };
  if (
    flags.has("unattended") &&
    !isNew &&
    reading(invocation, location, (wc) => isSuddenlyEmpty(wc, path))
  ) {
    const folder = absolute(location.root, path);
    const warning = `${folder} is left as it was: it is suddenly empty; if that is meant, run "fsvs save ${shellWord(folder)}"`;
    return context.warnings.warn("absent-mount", warning);
  }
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
      if (wc.urls.length > 0) return;
      reportLostRepository(context);
      defineUrls(wc, [], [{ url: localUrl(wc) }]);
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
    partial: true,
    withoutInner: true,
    dryRun,
  });
}

export const saveCommand: Command = {
  name: "save",
  summary: "Commit a directory, with no set-up",
  usage: ["[-m TEXT | -F FILE] [-C [-C]] [-f KINDS] [-N [-N]] [DIR]"],
  description: [
    "Inside a working copy, this commits the directory, by default the current one. Elsewhere, and where the working copy ignores it, the directory first becomes a working copy of a private local repository, which is created if need be; the option local_repo says where. The first save of /etc, / or a home folder applies the fitting preset of ignore.",
    "If nothing has changed, or only the times of directories, it prints nothing and makes no revision. Without -m or -F, the log message says what changed. Working copies inside the directory are left out, and from then on by every other command too.",
    "An entry that cannot be stored is named and gives the exit code 2, but the rest is saved. A filesystem that is no longer mounted is left as it was.",
  ],
  examples: ["fsvs save /etc", 'fsvs save -m "Before the move" /srv/www'],
  flags: [
    DRY_RUN_FLAG,
    JSON_FLAG,
    {
      name: "new",
      summary:
        "Start a new history, although the directory seems to be a working copy that was moved.",
    },
    {
      name: "unattended",
      summary: "Only warn if the directory is suddenly empty, as autosave does.",
    },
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
