/** Saves /etc and the listed directories, for a timer and for the hooks of package managers. */
import { checkNamedAreas, createAreas } from "../config/areas.ts";
import type { Context } from "../config/context.ts";
import { enclosingWorkingCopy, isWorkingCopy } from "../config/location.ts";
import { type Bytes, fromBuffer, toBuffer, trim } from "../model/text/bytes.ts";
import { FsvsError, inContext } from "../model/errors.ts";
import { decodeText } from "../model/text/text-file.ts";
import { packageMessage } from "./packages/changes.ts";
import { installedPackages, type Manager } from "./packages/managers.ts";
import { Filter } from "../sys/process/child.ts";
import {
  isFolder,
  readIfPresent,
  realPath,
  removeFile,
  replaceFile,
} from "../sys/filesystem/files.ts";
import { ownProgram } from "../sys/installation.ts";
import { updateAfterChange, usualPatience } from "../upkeep/mirror/update.ts";

/** During a package run, we wait only this long for a lock or a silent server. */
const PATIENCE_SECONDS = 10;
/** The default time limit for one save during a package run. */
export const USUAL_LIMIT_SECONDS = 120;
/** The mirrors are updated once at the end, so that one that hangs is waited for only once. */
const NO_MIRRORS = "-oupdate_mirrors=no";

export interface AutosaveRequest {
  /** The flags to pass to each save. */
  readonly words: readonly Bytes[];
  /** How long each save may take. */
  readonly seconds: number | undefined;
}

/** Runs `work`. If it fails, reports that as an event of the given type and returns undefined. */
function reportingFailure<T>(
  { report }: Context,
  type: "notice" | "skipped",
  consequence: Bytes,
  work: () => T,
): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    report({ type, message: `${consequence}: ${error.message}` });
    return undefined;
  }
}

/** Reads the directories listed in the file "autosave". Bad lines are reported and skipped. */
function readList(context: Context, type: "notice" | "skipped"): Bytes[] {
  const file = `${context.areas.conf}/autosave`;
  const text = reportingFailure(context, type, "the list is passed over", () =>
    decodeText(readIfPresent(file) ?? Buffer.alloc(0), file),
  );
  return (text ?? "")
    .split("\n")
    .map(trim)
    .flatMap((line, index) => {
      if (line === "" || line.startsWith("#")) return [];
      if (/^!?\/[^\0]*$/.test(line)) return line.replace(/([^!/])\/+$/, "$1");
      context.report({
        type,
        message: `${file}, line ${index + 1}: "${line.slice(0, 200)}" is not an absolute path`,
      });
      return [];
    });
}

/** Returns /etc and the listed directories, without the softroot in front. */
function directoriesToSave({ areas }: Context, lines: readonly Bytes[]): Bytes[] {
  const etc = `${areas.softroot}/etc`;
  const first = isFolder(etc) && isWorkingCopy(areas, realPath(etc)) ? ["/etc"] : [];
  return [...new Set([...first, ...lines])].filter(
    (line) => !line.startsWith("!") && !lines.includes(`!${line}`),
  );
}

/** The folders that the daily run saves. Bad lines of the list are reported as skipped. */
export const listedFolders = (context: Context): Bytes[] =>
  directoriesToSave(context, readList(context, "skipped")).map(
    (directory) => context.areas.softroot + directory,
  );

/**
 * Each directory is saved in a process of its own, because it has its own options and because a
 * save that hangs can then be killed.
 */
function saveInChild(
  { areas, options }: Context,
  directory: Bytes,
  { words, seconds }: AutosaveRequest,
  message: Bytes = "",
): void {
  const folder = areas.softroot + directory;
  if (!isFolder(folder) || !enclosingWorkingCopy(areas, realPath(folder)))
    throw new FsvsError(`it is not a working copy; start it with "fsvs save ${folder}"`);
  const child = Filter.start({
    argv: [...ownProgram(), "save", "-q", "--unattended", ...words, NO_MIRRORS, folder],
    variables: options.isSet("password") ? { FSVS_PASSWORD: options.text("password") } : {},
    ...(seconds === undefined ? {} : { seconds }),
  });
  child.write(toBuffer(message));
  const code = inContext("the save", () => child.finish());
  if (code !== 0) throw new FsvsError(`the save failed with exit code ${code}`);
}

/**
 * Returns the log message. The "before" call stores the list of installed packages, so that the
 * "after" call can describe what changed.
 */
function messageFor(context: Context, moment: "before" | "after", manager: Manager): Bytes {
  const { areas } = context;
  const file = `${areas.waa}/packages-of-${manager}`;
  const changes = reportingFailure(context, "notice", "the changed packages are not known", () => {
    const before = readIfPresent(file);
    removeFile(file);
    const now = installedPackages(manager, areas.softroot);
    if (moment === "after") return before && packageMessage(manager, fromBuffer(before), now);
    createAreas(areas);
    replaceFile(file, [toBuffer(now)]);
    return undefined;
  });
  if (moment === "before") return `Changes made before a run of ${manager}`;
  return changes ?? `Changes made by a run of ${manager}`;
}

/** Failures are reported only as notices, because they must not stop the package manager. */
export function saveAroundPackageRun(
  context: Context,
  moment: "before" | "after",
  manager: Manager,
  request: AutosaveRequest,
): void {
  const when = `${moment} this run of ${manager}`;
  reportingFailure(context, "notice", `nothing is saved ${when}`, () => {
    const directories = directoriesToSave(context, readList(context, "notice"));
    if (directories.length === 0) return;
    const message = messageFor(context, moment, manager);
    const waits = (["lock_timeout", "timeout"] as const).map((name) => {
      const usual = context.options.number(name);
      const isEndless = name === "timeout" && usual === 0;
      return `-o${name}=${isEndless ? PATIENCE_SECONDS : Math.min(usual, PATIENCE_SECONDS)}`;
    });
    const limited = {
      words: [...request.words, ...waits, "-F-"],
      seconds: request.seconds ?? USUAL_LIMIT_SECONDS,
    };
    for (const directory of directories)
      reportingFailure(context, "notice", `${directory} is not saved ${when}`, () =>
        saveInChild(context, directory, limited, message),
      );
    const silence = Math.min(usualPatience(context).silence || Infinity, PATIENCE_SECONDS);
    reportingFailure(context, "notice", `a mirror is not updated ${when}`, () =>
      updateAfterChange(context, { silence, seconds: limited.seconds }),
    );
  });
}

/** Does the daily run. Each save gives up if a package manager is running. */
export function saveListed(context: Context, { words, seconds }: AutosaveRequest): void {
  checkNamedAreas(context.areas, context.options);
  for (const directory of directoriesToSave(context, readList(context, "skipped"))) {
    reportingFailure(context, "skipped", `${directory} is not saved`, () =>
      saveInChild(context, directory, { words: [...words, "--yield"], seconds }),
    );
  }
  updateAfterChange(context, { ...usualPatience(context), seconds }, true);
}
