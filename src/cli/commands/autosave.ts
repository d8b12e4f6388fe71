import { saveAroundPackageRun, saveListed, USUAL_LIMIT_SECONDS } from "../../automatic/autosave.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { managerNamed } from "../../automatic/packages/managers.ts";
import type { Command, Invocation } from "../command.ts";
import { refuseIfOnlyRootSaves } from "../arguments/sudo.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";

/** The flags to pass on to each save. The password is passed in the environment instead. */
export const passedOn = ({ flags }: Invocation): Bytes[] =>
  flags.given
    .filter(({ name }) => ["option", "warning", "checksum", "quiet"].includes(name))
    .filter(({ value }) => !/^\s*password\s*=/.test(value))
    .map(({ name, value }) => (value === "" ? `--${name}` : `--${name}=${value}`));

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
    "After the saves, it updates the mirrors.",
    "With before or after, as the hooks of a package manager run it, the log message names the packages that changed in between. Then a failure is only a warning, and a lock, a silent server or a mirror is given ten seconds.",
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
    const request = { words: passedOn(invocation), seconds: timeLimit(invocation) };
    if (moment === undefined) {
      refuseIfOnlyRootSaves(context.areas);
      return saveListed(context, request);
    }
    if (moment !== "before" && moment !== "after")
      throw usageError(invocation, `"${moment}" is neither before nor after`);
    expectArguments(invocation, 2, 2);
    saveAroundPackageRun(context, moment, managerNamed(name), request);
  },
};
