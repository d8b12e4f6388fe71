import { readContent } from "../../history/cat.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const catCommand: Command = {
  name: "cat",
  summary: "Print a file from the repository",
  usage: ["[-r REV] PATH"],
  description: [
    "Prints the base of the file, or its content in the given revision, after its update pipe if it has one.",
  ],
  examples: ["fsvs cat -r 12 /etc/hosts"],
  run(invocation) {
    expectArguments(invocation, 1, 1);
    const { terminal, flags } = invocation;
    const { location, paths } = findTargets(invocation);
    reading(invocation, location, (wc) =>
      readContent(wc, paths[0], flags.revision, (chunk) => terminal.writeBuffer(chunk)),
    );
  },
};
