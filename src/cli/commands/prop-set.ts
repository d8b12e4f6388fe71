import { changeProperty } from "../../sync/marks/entry-properties.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import type { Command } from "../command.ts";
import { changing } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const propSetCommand: Command = {
  name: "prop-set",
  aliases: ["ps"],
  summary: "Set a property",
  usage: ["[-u NAME] PROPERTY VALUE PATH..."],
  description: [
    "The next commit sends it. A path that is not versioned is marked to be added, and with -u pinned to that URL. fsvs-properties(5) lists the properties that have a meaning; setting a command here approves it for this machine.",
  ],
  examples: ["fsvs prop-set fsvs:commit-pipe 'gpg -er backup' /etc/shadow"],
  run(invocation) {
    expectArguments(invocation, 3);
    const [name = "", value = "", ...given] = invocation.args;
    const { location, paths } = findTargets(invocation, given);
    changing(invocation, location, (wc) =>
      changeProperty(wc, paths, name, value, chosenUrl(invocation, wc)?.id),
    );
  },
};
