/** Commits a directory, and first makes it a working copy if it is in none. */
import { localRepository } from "../config/areas.ts";
import type { Context } from "../config/context.ts";
import {
  enclosingWorkingCopy,
  isForgotten,
  type Location,
  locationOf,
} from "../config/location.ts";
import { Change } from "../model/change.ts";
import { FsvsError } from "../model/errors.ts";
import { changeEvent, skipped } from "../model/events.ts";
import { absolute, type Path, relativeTo, ROOT } from "../model/path.ts";
import type { Bytes } from "../model/text/bytes.ts";
import { counted } from "../model/text/counted.ts";
import { shellWord } from "../model/text/shell-word.ts";
import { Groups } from "../scan/patterns/groups.ts";
import { readPatterns } from "../scan/patterns/pattern-list.ts";
import type { Pattern } from "../scan/patterns/pattern.ts";
import { fittingPreset, type PresetName, withPreset } from "../scan/patterns/presets.ts";
import { scan } from "../scan/scan.ts";
import type { CommitRequest } from "../sync/commit/commit.ts";
import { revisionProperties } from "../sync/commit/revision-properties.ts";
import type { SelectionRequest } from "../sync/commit/select/selection.ts";
import { type Adjustment, commitWithHooks } from "../sync/commit/with-hooks.ts";
import { resume } from "../sync/nesting/forget.ts";
import { withLock } from "../sync/recovery.ts";
import { defineUrls, localUrl } from "../sync/setup/create.ts";
import { reportLostRepository } from "../sync/setup/local-repository.ts";
import { addPreset } from "../sync/setup/patterns.ts";
import { ScanOption } from "../sys/filesystem/threads/scanner.ts";
import { updateAfterChange } from "../upkeep/mirror/update.ts";
import { Boundary, ownFiles } from "../working-copy/boundary/boundary.ts";
import { forgottenAround, keepsOut, partOfForgotten } from "../working-copy/boundary/forgotten.ts";
import { excludeInnerCopies } from "../working-copy/boundary/inner.ts";
import { isSuddenlyEmpty } from "../working-copy/boundary/mounts.ts";
import {
  refuseIfSecretsMayHaveMoved,
  refuseMovedTree,
} from "../working-copy/identity/moved-trees.ts";
import { readWorkingCopy, type WorkingCopy } from "../working-copy/working-copy.ts";
import { changesMessage, firstSaveMessage } from "./save-message.ts";

export interface SavePlace {
  readonly location: Location;
  readonly path: Path;
  /** The directory is not a working copy yet. */
  readonly isNew: boolean;
}

export interface SaveRequest extends SelectionRequest {
  /** By default, one that says what changed. */
  readonly message: Bytes | undefined;
  readonly dryRun: boolean;
  /** Patterns that a dry run takes as added, though they are not stored. */
  readonly tryPatterns?: readonly Pattern[];
  /** Don't save a directory that is suddenly empty, since nobody is watching. */
  readonly unattended: boolean;
  /** Store a working copy that was moved into this one as plain files. */
  readonly startsAnew: boolean;
  /** Reports what is being set up. Unlike a notice, this is silenced by -q. */
  readonly tell: (message: Bytes) => void;
  readonly onOpened: (wc: WorkingCopy) => void;
  readonly adjust?: Adjustment;
}

/**
 * Returns the working copy that holds a folder, or the folder itself if it is to become one. Unless
 * `startsAnew` is set, it throws if the folder looks like a moved working copy.
 */
export function findSavePlace(
  context: Context,
  folder: Bytes,
  startsAnew: boolean,
  tell: SaveRequest["tell"],
): SavePlace {
  const { areas } = context;
  if (new Boundary(() => ownFiles(context, "/")).excludes(folder.slice(1)))
    throw new FsvsError(`cannot save ${folder}: fsvs keeps its own state there`);
  if (areas.softroot !== "" && relativeTo(folder, areas.softroot) === undefined)
    throw new FsvsError(`cannot save ${folder}: it lies outside the softroot ${areas.softroot}`);
  const outer = enclosingWorkingCopy(areas, folder);
  const path = (outer && relativeTo(folder, outer.root)) ?? ROOT;
  if (outer && (path === ROOT || !readWorkingCopy(context, outer, (wc) => keepsOut(wc, path))))
    return { location: outer, path, isNew: false };
  if (!startsAnew && !isForgotten(areas, folder)) {
    const around = forgottenAround(areas, folder, (at, ask) => readWorkingCopy(context, at, ask));
    if (around !== undefined) throw partOfForgotten(folder, around);
    refuseMovedTree(areas, folder);
    refuseIfSecretsMayHaveMoved(areas, folder);
  }

  if (outer && !isForgotten(areas, folder))
    tell(`${outer.root} ignores ${folder}, so that is saved by itself`);
  return { location: locationOf(areas, folder), path: ROOT, isNew: true };
}

const hasNoCommit = (wc: WorkingCopy): boolean =>
  [...wc.state.urls.values()].every(({ current }) => current === 0);

/** Shows what a first save would store, without creating the lock or the list of patterns. */
function preview(wc: WorkingCopy, request: SaveRequest, preset: PresetName | undefined): void {
  const { context, location } = wc;
  const own = [...(request.tryPatterns ?? []), ...readPatterns(location, context.warnings)];
  const patterns = preset ? withPreset(own, preset).patterns : own;
  const groups = Groups.load(patterns, [location.conf, context.areas.conf]);
  excludeInnerCopies(wc, request.scopes);
  const options = request.checks | ScanOption.listAll;
  const found = scan(wc.tree, wc.entries, { ...wc.rules(), groups }, { ...request, options });
  for (const change of found.changes)
    if (change.path !== ROOT && change.changes & request.filter & ~Change.maybe)
      context.report(changeEvent(change));
  for (const failure of found.failures) context.report(skipped(failure));
}

function setUp(
  context: Context,
  { location, isNew }: SavePlace,
  preset: PresetName | undefined,
  tell: SaveRequest["tell"],
): void {
  if (isNew) {
    withLock(context, location, (wc) => {
      if (wc.urls.length > 0) return;
      reportLostRepository(context);
      defineUrls(wc, [], [{ url: localUrl(wc) }]);
    });
  }
  const { length } = preset ? addPreset(context, location, preset) : [];
  if (length > 0)
    tell(
      `applied the ignore preset "${preset}"; "fsvs ignore dump" shows its ${counted(length, "pattern")}`,
    );
}

export function save(context: Context, place: SavePlace, request: SaveRequest): void {
  const { location, path, isNew } = place;
  const { scopes, checks, filter, message, dryRun, tell } = request;
  const resumes = isNew && !request.startsAnew && isForgotten(context.areas, location.root);
  if (resumes) tell(`${location.root} was forgotten; a save goes on with its history and settings`);
  if (resumes && !dryRun) {
    resume(context, location);
    return save(context, { ...place, isNew: false }, request);
  }
  const read = <T>(work: (wc: WorkingCopy) => T): T => readWorkingCopy(context, location, work);
  if (request.unattended && !isNew && read((wc) => isSuddenlyEmpty(wc, path))) {
    const folder = absolute(location.root, path);
    return context.warnings.warn(
      "absent-mount",
      `${folder} is left as it was: it is suddenly empty; ` +
        `if that is meant, run "fsvs save ${shellWord(folder)}"`,
    );
  }
  const isFirst = isNew || read(hasNoCommit);
  const preset = isFirst ? fittingPreset(location) : undefined;
  if (dryRun && (isNew || preset || request.tryPatterns?.length)) {
    if (isNew && !resumes)
      tell(
        `${location.root} would become a working copy of ${localRepository(context.options, context.areas)}`,
      );
    if (preset) tell(`the ignore preset "${preset}" would be applied`);
    return read((wc) => preview(wc, request, preset));
  }

  setUp(context, place, preset, tell);
  const subject = absolute(location.ownRoot, path);
  const commitRequest: CommitRequest = {
    scopes,
    checks,
    filter,
    describe: (changes, count) =>
      revisionProperties(
        message ?? (isFirst ? firstSaveMessage(subject, count) : changesMessage(subject, changes)),
      ),
    avoid: "trivial",
    createBase: true,
    partial: true,
    withoutInner: true,
    withoutMoved: !request.startsAnew,
    dryRun,
  };
  commitWithHooks(context, location, commitRequest, request.onOpened, request.adjust);
  if (!dryRun) updateAfterChange(context);
}
