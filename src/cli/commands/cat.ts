import { readContent } from "../../history/cat.ts";
import { WholeLines } from "../../history/lines/lines.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const catCommand: Command = {
  name: "cat",
  summary: "Print a file from the repository",
  usage: ["[-r REV] PATH"],
  description: [
    "Prints the base of the file, or its content in the given revision, after its update pipe if it has one. On a terminal, control characters are escaped.",
  ],
  examples: ["fsvs cat -r 12 /etc/hosts"],
  run(invocation) {
    expectArguments(invocation, 1, 1);
    const { terminal, flags } = invocation;
    const { location, paths } = findTargets(invocation);
    const escaped = new WholeLines((text) =>
      terminal.write(terminal.safe(text.replaceAll("\r\n", "\n"), "\n\t")),
    );
    const write = terminal.isScreen
      ? escaped.write
      : (chunk: Buffer) => terminal.writeBuffer(chunk);
    reading(invocation, location, (wc) => readContent(wc, paths[0], flags.revision, write));
    escaped.flush();
  },
};
