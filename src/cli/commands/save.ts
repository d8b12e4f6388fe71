import { unlessPackageRun } from "../../automatic/give-way.ts";
import { findSavePlace, save } from "../../automatic/save.ts";
import { checkNamedAreas } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { changeFilter } from "../../config/filter.ts";
import { existingFolder } from "../../config/location.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import type { Command, Invocation } from "../command.ts";
import { delayAfter } from "../delay.ts";
import { DRY_RUN_FLAG, JSON_FLAG } from "../arguments/flags.ts";
import { givenMessage } from "../arguments/log-message.ts";
import { detailsOf } from "../output/listings/entry-details.ts";
import { Level } from "../output/verbosity.ts";
import { checksOf, enter, scopesOf } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

function saveGiven(invocation: Invocation, context: Context): void {
  const { terminal, flags, args } = invocation;
  const tell = (message: Bytes): void => {
    if (terminal.level >= Level.normal) context.report({ type: "notice", message });
  };
  checkNamedAreas(context.areas, context.options);
  const place = findSavePlace(context, existingFolder(args[0] ?? "."), flags.has("new"), tell);
  enter(invocation, place.location, [[place.path, args[0]]]);
  const dryRun = flags.has("dry-run");
  if (!dryRun) terminal.outliveReader();
  save(context, place, {
    scopes: scopesOf(invocation, [place.path], 2),
    checks: checksOf(invocation),
    filter: changeFilter(context.options),
    message: givenMessage(invocation),
    dryRun,
    unattended: flags.has("unattended"),
    startsAnew: flags.has("new"),
    tell,
    onOpened: (wc) => (terminal.details = detailsOf(wc)),
  });
  delayAfter(invocation, "commit");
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
    const { context, flags, args } = invocation;
    expectArguments(invocation, 0, 1);
    if (!flags.has("yield")) return saveGiven(invocation, context);
    if (unlessPackageRun(context, (watching) => saveGiven(invocation, watching))) return;
    const message = `${args[0] ?? "."} is not saved now: a package manager is at work`;
    context.report({ type: "notice", message });
  },
};
