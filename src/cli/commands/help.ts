import type { Bytes } from "../../model/text/bytes.ts";
import type { Command, CommandList } from "../command.ts";
import { commandText, overviewText } from "../output/help-text.ts";
import type { Terminal } from "../output/terminal.ts";

/** The list of commands, or the help for one. */
export function showHelp(terminal: Terminal, commands: CommandList, word: Bytes | undefined): void {
  terminal.line(
    word === undefined ? overviewText(commands.all) : commandText(commands.formsOf(word)),
  );
}

export const helpCommand: Command = {
  name: "help",
  aliases: ["?"],
  summary: "Show the commands, or explain one",
  usage: ["[COMMAND]"],
  description: ["The same as -h or --help after a command."],
  examples: ["fsvs help commit"],
  run({ terminal, commands, args }) {
    showHelp(terminal, commands, args[0]);
  },
};
