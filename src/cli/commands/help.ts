import type { Bytes } from "../../model/bytes.ts";
import type { Command } from "../command.ts";
import type { CommandTable } from "../command-table.ts";
import type { Terminal } from "../output/terminal.ts";
import { VERSION_LINE } from "../version.ts";

/** The list of commands, or the help for one. */
export function showHelp(
  terminal: Terminal,
  commands: CommandTable,
  word: Bytes | undefined,
): void {
  terminal.line(`${VERSION_LINE}\n`);
  if (word === undefined) {
    for (const { name, summary } of commands.all.filter(({ selectedBy }) => !selectedBy))
      terminal.line(`  ${name.padEnd(18)}${summary}`);
    return;
  }
  for (const { name, usage, description, examples } of commands.formsOf(word)) {
    for (const line of usage) terminal.line(`fsvs ${name} ${line}`);
    terminal.line(`\n${description.join("\n\n")}\n\nExamples:\n  ${examples.join("\n  ")}\n`);
  }
}

export const helpCommand: Command = {
  name: "help",
  aliases: ["?"],
  summary: "Show the commands, or explain one",
  usage: ["[COMMAND]"],
  description: ["The same as -h or --help after a command."],
  examples: ["fsvs help commit"],
  run: ({ terminal, commands, args }) => showHelp(terminal, commands, args[0]),
};
