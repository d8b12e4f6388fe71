import { changeProperty } from "../../sync/marks/entry-properties.ts";
import type { Command } from "../command.ts";
import { changing } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const propDelCommand: Command = {
  name: "prop-del",
  aliases: ["pd"],
  summary: "Remove a property",
  usage: ["PROPERTY PATH..."],
  description: [
    "The next commit removes it from the repository. For a new entry, this also takes away a property that its group would give it.",
  ],
  examples: ["fsvs prop-del fsvs:install /etc/sudoers"],
  run(invocation) {
    expectArguments(invocation, 2);
    const [name = "", ...given] = invocation.args;
    const { location, paths } = findTargets(invocation, given);
    changing(invocation, location, (wc) => changeProperty(wc, paths, name, null));
  },
};
