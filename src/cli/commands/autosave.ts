import { checkNamedAreas, createAreas } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { enclosingWorkingCopy, isWorkingCopy } from "../../config/location.ts";
import { type Bytes, fromBuffer, toBuffer, trim } from "../../model/bytes.ts";
import { FsvsError, inContext } from "../../model/errors.ts";
import { skipped } from "../../model/events.ts";
import { decodeText } from "../../model/text-file.ts";
import { packageMessage } from "../../sync/packages/changes.ts";
import { installedPackages, type Manager, managerNamed } from "../../sync/packages/managers.ts";
import { Filter } from "../../sys/child.ts";
import { isFolder, readIfPresent, realPath, removeFile, replaceFile } from "../../sys/files.ts";
import { ownProgram } from "../../sys/installation.ts";
import type { Command, Invocation } from "../command.ts";
import { expectArguments, usageError } from "../usage.ts";

/** How long a package run waits for a lock or a silent server, and for one save as a whole. */
const PATIENCE_SECONDS = 10;
const USUAL_LIMIT_SECONDS = 120;

/** Runs `work`. Its failure becomes a notice, and the result is then undefined. */
function tolerating<T>({ report }: Context, consequence: Bytes, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    report({ type: "notice", message: `${consequence}: ${error.message}` });
    return undefined;
  }
}

/** /etc and the listed directories, as the system below the softroot names them. */
function directoriesToSave({ areas }: Context, onBadLine: (error: FsvsError) => void): Bytes[] {
  const file = `${areas.conf}/autosave`;
  let lines: Bytes[] = [];
  try {
    lines = decodeText(readIfPresent(file) ?? Buffer.alloc(0), file)
      .split("\n")
      .map(trim)
      .flatMap((line, index) => {
        if (line === "" || line.startsWith("#")) return [];
        if (/^!?\/[^\0]*$/.test(line)) return line.replace(/([^!/])\/+$/, "$1");
        onBadLine(
          new FsvsError(
            `${file}, line ${index + 1}: "${line.slice(0, 200)}" is not an absolute path`,
          ),
        );
        return [];
      });
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    onBadLine(error);
  }
  const etc = `${areas.softroot}/etc`;
  const first = isFolder(etc) && isWorkingCopy(areas, realPath(etc)) ? ["/etc"] : [];
  return [...new Set([...first, ...lines])].filter(
    (line) => !line.startsWith("!") && !lines.includes(`!${line}`),
  );
}

/** A process for each directory: each has options of its own, and one that hangs can be ended. */
function save(
  { context: { areas, options }, flags }: Invocation,
  directory: Bytes,
  words: readonly Bytes[],
  { message, seconds }: { message?: Bytes; seconds?: number | undefined },
): true {
  const folder = areas.softroot + directory;
  if (!isFolder(folder) || !enclosingWorkingCopy(areas, realPath(folder)))
    throw new FsvsError(`it is not a working copy; start it with "fsvs save ${folder}"`);
  const passed = flags.given
    .filter(({ name }) => ["option", "warning", "checksum", "quiet"].includes(name))
    .filter(({ value }) => !/^\s*password\s*=/.test(value))
    .map(({ name, value }) => (value === "" ? `--${name}` : `--${name}=${value}`));
  const child = new Filter({
    argv: [...ownProgram(), "save", "-q", "--unattended", ...passed, ...words, folder],
    variables: options.isSet("password") ? { FSVS_PASSWORD: options.text("password") } : {},
    ...(seconds === undefined ? {} : { seconds }),
  });
  child.write(toBuffer(message ?? ""));
  const code = inContext("the save", () => child.finish());
  if (code !== 0) throw new FsvsError(`the save failed with exit code ${code}`);
  return true;
}

/** Keeps the list of packages from the start of a run until its end. */
function messageFor(context: Context, moment: Bytes, manager: Manager): Bytes {
  const { areas } = context;
  const file = `${areas.waa}/packages-of-${manager}`;
  const changes = tolerating(context, "the changed packages are not known", () => {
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

function aroundPackageRun(
  invocation: Invocation,
  moment: Bytes,
  manager: Manager,
  seconds: number,
): void {
  const { context } = invocation;
  const directories = directoriesToSave(context, ({ message }) =>
    context.report({ type: "notice", message }),
  );
  if (directories.length === 0) return;
  const message = messageFor(context, moment, manager);
  const waits = (["lock_timeout", "timeout"] as const).map((name) => {
    const usual = context.options.number(name);
    const isEndless = name === "timeout" && usual === 0;
    return `-o${name}=${isEndless ? PATIENCE_SECONDS : Math.min(usual, PATIENCE_SECONDS)}`;
  });
  for (const directory of directories)
    tolerating(context, `${directory} is not saved ${moment} this run of ${manager}`, () =>
      save(invocation, directory, [...waits, "-F-"], { message, seconds }),
    );
}

function timeLimit({ flags }: Invocation): number | undefined {
  const given = flags.value("time-limit");
  if (given === undefined) return undefined;
  if (/^[1-9]\d{0,8}$/.test(given)) return Number(given);
  throw new FsvsError(`--time-limit needs a number of seconds, not "${given}"`);
}

export const autosaveCommand: Command = {
  name: "autosave",
  summary: "Save /etc and other listed directories, for timers and package hooks",
  usage: ["[--time-limit SECONDS] [before|after apt|dnf|pacman]"],
  description: [
    "Saves /etc if it is a working copy, and each directory that has a line in the file autosave in the configuration folder. The line !/etc leaves /etc out. Without arguments, as the daily timer runs it, it saves nothing while packages are being installed, and exits with 2 if a save failed.",
    "With before or after, as the hooks of a package manager run it, the log message names the packages that changed in between. Then a failure is only a warning, and a lock or a silent server is given ten seconds.",
  ],
  examples: ["echo /srv/www >> /etc/fsvs/autosave && fsvs autosave"],
  flags: [
    {
      name: "time-limit",
      value: "SECONDS",
      summary: `End a save that takes longer. Around a package run, the default is ${USUAL_LIMIT_SECONDS}.`,
    },
  ],
  run(invocation) {
    const { context, args } = invocation;
    const [moment, name = ""] = args;
    const seconds = timeLimit(invocation);
    if (moment !== undefined) {
      if (moment !== "before" && moment !== "after")
        throw usageError(invocation, `"${moment}" is neither before nor after`);
      expectArguments(invocation, 2, 2);
      const manager = managerNamed(name);
      tolerating(context, `nothing is saved ${moment} this run of ${manager}`, () =>
        aroundPackageRun(invocation, moment, manager, seconds ?? USUAL_LIMIT_SECONDS),
      );
      return 0;
    }
    checkNamedAreas(context.areas, context.options);
    const saved = directoriesToSave(context, (error) => context.report(skipped(error))).map(
      (directory) =>
        tolerating(context, `${directory} is not saved`, () =>
          save(invocation, directory, ["--yield"], { seconds }),
        ),
    );
    return saved.every(Boolean) ? 0 : 2;
  },
};
