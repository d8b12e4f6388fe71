import { changeMessage } from "../../history/log/change-message.ts";
import { writableUrl } from "../arguments/chosen-urls.ts";
import type { Command } from "../command.ts";
import { editedMessage, givenMessage } from "../arguments/log-message.ts";
import { reading } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";

export const messageCommand: Command = {
  name: "message",
  summary: "Correct the log message of a revision",
  usage: ["-r REV [-m TEXT | -F FILE] [-u NAME]"],
  description: [
    "Replaces the message, and keeps no trace of the old one. Without -m or -F, $EDITOR is started. A repository allows this only if its pre-revprop-change hook does; the local repository of save is given such a hook.",
  ],
  examples: ['fsvs message -r 12 -m "Open port 443"'],
  run(invocation) {
    expectArguments(invocation, 0, 0);
    const spec = invocation.flags.revision;
    if (spec === undefined) throw usageError(invocation, "the revision is missing");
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
