import { PROTOCOL_VERSION, WORKER_VARIABLE } from "../../automatic/watch/protocol.ts";
import { USUAL_TIMING } from "../../automatic/watch/schedule.ts";
import { watch } from "../../automatic/watch/watch.ts";
import { checkNamedAreas } from "../../config/areas.ts";
import { enclosingWorkingCopy, existingFolder } from "../../config/location.ts";
import { Rank } from "../../config/options.ts";
import { FsvsError, OutputClosed } from "../../model/errors.ts";
import { type Bytes, toBuffer, trim } from "../../model/text/bytes.ts";
import { escapeControls } from "../../model/text/escape.ts";
import { ownProgram } from "../../sys/installation.ts";
import type { Program } from "../../sys/process/child.ts";
import { variable } from "../../sys/process/process.ts";
import { STDERR, writeAll } from "../../sys/process/streams.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { refuseIfOnlyRootSaves, refuseWorkingCopyOfRoot } from "../arguments/sudo.ts";
import { usageError } from "../arguments/usage.ts";
import type { Command, Invocation } from "../command.ts";
import { saveForWatcher } from "./watch-save.ts";

function milliseconds({ flags }: Invocation, name: string, usual: number): number {
  const given = flags.value(name);
  if (given === undefined) return usual;
  if (/^\d{1,6}(\.\d{1,3})?$/.test(given) && Number(given) > 0) return Number(given) * 1000;
  throw new FsvsError(`--${name} needs a number of seconds above 0, not "${given}"`);
}

/** Each save is this same command for one folder. The password goes in its environment. */
function saveProgram({ context: { options }, flags }: Invocation, places: Bytes[]): Program {
  const words = flags.given
    .filter(({ name, value }) => name !== "option" || !/^\s*password\s*=/.test(value))
    .map(({ name, value }) => (value === "" ? `--${name}` : `--${name}=${value}`));
  // One from a file is read there again, and a working copy may have its own.
  const password = options.strongest("password").rank >= Rank.environment;
  return {
    argv: [...ownProgram(), "watch", ...words, ...places],
    variables: {
      [WORKER_VARIABLE]: PROTOCOL_VERSION,
      ...(password ? { FSVS_PASSWORD: options.text("password") } : {}),
    },
  };
}

/** A log that cannot be written, as on a full disk, must not end the watching. */
function tolerantly(print: () => void): void {
  try {
    print();
  } catch (error) {
    if (!(error instanceof FsvsError || error instanceof OutputClosed)) throw error;
  }
}

export const watchCommand: Command = {
  name: "watch",
  summary: "Save each change as it happens, with who made it",
  usage: ["[--alert COMMAND] [--quiet-time SECONDS] [--max-wait SECONDS] [DIR...]"],
  description: [
    "Runs in the foreground, and saves the given working copies, or those of autosave, whenever they have changed and then been quiet for a moment. It prints a line for each revision; with -v, the whole log message. SIGTERM or Ctrl-C saves what is pending, and ends it. The exit code is 2 if something is left unsaved then, other than for a package manager that is at work.",
    "As root it records the program and the login user behind each change, also through sudo. A process that ends too soon is recorded as unknown. This is a record, and no proof against root. Without root's rights it records nobody.",
    "Each save is an ordinary one, with hooks and mirrors. It waits for package managers and for other fsvs commands. A failed save is tried again with growing pauses, and a file that changes all the time is saved less and less often. Everything is scanned at the start and once a day, as some changes raise no event.",
  ],
  examples: [
    "fsvs watch /etc",
    "fsvs watch --alert 'logger -t fsvs'",
    "systemctl enable --now fsvs-watch",
  ],
  flags: [
    {
      name: "alert",
      value: "COMMAND",
      summary:
        "Run this shell command for each revision, with the JSON of log -v --json as its input.",
    },
    {
      name: "quiet-time",
      value: "SECONDS",
      summary: `Save once nothing has changed for this long. The default is ${USUAL_TIMING.quietTime / 1000}.`,
    },
    {
      name: "max-wait",
      value: "SECONDS",
      summary: `Save this long after a change at the latest. The default is ${USUAL_TIMING.maxWait / 1000}.`,
    },
    JSON_FLAG,
  ],
  run(invocation) {
    const { context, terminal, flags, args } = invocation;
    const alert = flags.value("alert");
    if (alert !== undefined && trim(alert) === "")
      throw usageError(invocation, "--alert needs a command");
    if (flags.has("message") || flags.has("file"))
      throw usageError(invocation, "watch writes its own log messages");
    checkNamedAreas(context.areas, context.options);
    if (variable(WORKER_VARIABLE) !== undefined) return saveForWatcher(invocation);
    if (args.length === 0) refuseIfOnlyRootSaves(context.areas);
    for (const folder of args.map((given) => existingFolder(given)))
      if (!enclosingWorkingCopy(context.areas, folder))
        refuseWorkingCopyOfRoot(context.areas, folder);

    const quietTime = milliseconds(invocation, "quiet-time", USUAL_TIMING.quietTime);
    const maxWait = milliseconds(invocation, "max-wait", Math.max(USUAL_TIMING.maxWait, quietTime));
    const print = (line: Bytes): void =>
      tolerantly(() => {
        terminal.line(terminal.safe(line, "\n"));
        terminal.flush();
      });
    const isSaved = watch(context, args, {
      timing: { quietTime, maxWait },
      hasAlert: alert !== undefined,
      saveProgram: (root, folder) => saveProgram(invocation, [root, folder]),
      onWatching(folder, seesProcesses) {
        const how = seesProcesses
          ? "and who changes it"
          : "but not who changes it, which needs root";
        tolerantly(() => terminal.remark(`Watching ${folder}, ${how}`));
      },
      print,
      relay: (line) =>
        tolerantly(() => writeAll(STDERR, toBuffer(`${escapeControls(line, "\t")}\n`))),
    });
    return isSaved ? 0 : 2;
  },
};
