import { propertiesAt } from "../../sync/marks/entry-properties.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const propGetCommand: Command = {
  name: "prop-get",
  aliases: ["pg"],
  summary: "Print the value of a property",
  usage: ["PROPERTY PATH..."],
  description: [
    "Prints the value and a newline for each path that has the property, with changes that wait for a commit.",
  ],
  examples: ["fsvs prop-get fsvs:commit-pipe /etc/shadow"],
  run(invocation) {
    expectArguments(invocation, 2);
    const { terminal, args } = invocation;
    const [name = "", ...given] = args;
    const { location, paths } = findTargets(invocation, given);
    reading(invocation, location, (wc) => {
      for (const path of paths) {
        const value =
          (wc.entries.get(path) ?? wc.tree.stat(path)) && propertiesAt(wc, path).get(name);
        if (value !== undefined) terminal.line(terminal.safe(value, "\n\t"));
      }
    });
  },
};
