import { changeMessage } from "../../history/change-message.ts";
import { FsvsError } from "../../model/errors.ts";
import { writableUrl } from "../chosen-urls.ts";
import type { Command } from "../command.ts";
import { editedMessage, givenMessage } from "../log-message.ts";
import { reading } from "../open.ts";
import { findTargets } from "../targets.ts";
import { expectArguments } from "../usage.ts";

const USAGE = "-r REV [-m TEXT | -F FILE] [-u NAME]";

export const messageCommand: Command = {
  name: "message",
  summary: "Correct the log message of a revision",
  usage: [USAGE],
  description: [
    "Replaces the message, and keeps no trace of the old one. Without -m or -F, $EDITOR is started. A repository allows this only if its pre-revprop-change hook does; the local repository of save is given such a hook.",
  ],
  examples: ['fsvs message -r 12 -m "Open port 443"'],
  run(invocation) {
    expectArguments(invocation, `message ${USAGE}`, 0, 0);
    const spec = invocation.flags.revision;
    if (spec === undefined)
      throw new FsvsError("the revision is missing", `usage: fsvs message ${USAGE}`);
    const { location } = findTargets(invocation);
    const given = givenMessage(invocation);
    const revision = reading(invocation, location, (wc) =>
      changeMessage(
        wc,
        writableUrl(invocation, wc),
        spec,
        () => given ?? editedMessage(invocation),
      ),
    );
    invocation.terminal.summary(`Changed the log message of revision ${revision}.`);
  },
};
