import type { Bytes } from "../../model/bytes.ts";
import type { CommandTable } from "../command-table.ts";
import type { Command, FlagSpec } from "../command.ts";
import { COMMON_FLAGS } from "../flags.ts";
import type { Terminal } from "../output/terminal.ts";
import { VERSION_LINE } from "../version.ts";

const WIDTH = 80;
const COLUMN = 28;

function wrap(text: string, width: number): string[] {
  return text.match(new RegExp(`\\S(.{0,${width - 2}}\\S)?(?= |$)|\\S+`, "g")) ?? [];
}

/** A term with its text beside it, or below it if the term is too long. */
function row(term: string, text: string, column: number): string {
  const start = `  ${term}  `;
  const margin = `\n${" ".repeat(column)}`;
  const lead = start.length > column ? start.trimEnd() + margin : start.padEnd(column);
  return lead + wrap(text, WIDTH - column).join(margin);
}

function flagRows(flags: readonly FlagSpec[]): string[] {
  return flags.map(({ name, short, value, summary }) =>
    row(`${short ? `-${short},` : "   "} --${name}${value ? ` ${value}` : ""}`, summary, COLUMN),
  );
}

function overview({ all }: CommandTable): string[][] {
  const plain = all.filter(({ selectedBy }) => !selectedBy);
  return [
    [VERSION_LINE],
    ["Usage: fsvs COMMAND [FLAGS] [ARGUMENTS]"],
    ["Commands:", ...plain.map(({ name, summary }) => row(name, summary, 19))],
    ["Flags of all commands:", ...flagRows(COMMON_FLAGS)],
    ["A command heeds -r, -u, -f and -N only if its usage shows them."],
    ['Start with "fsvs save DIR". "fsvs help COMMAND" explains a command.'],
  ];
}

function explanation(forms: readonly Command[]): string[][] {
  const aliases = forms.flatMap((form) => form.aliases ?? []);
  const flags = new Map(forms.flatMap((form) => form.flags ?? []).map((flag) => [flag.name, flag]));
  const calls = forms.flatMap(({ name, usage }) => usage.map((line) => `fsvs ${name} ${line}`));
  return [
    forms.slice(0, 1).flatMap(({ name, summary }) => wrap(`fsvs ${name}: ${summary}`, WIDTH)),
    ["Usage:", ...calls.map((call) => `  ${call}`.trimEnd())],
    ...(aliases.length > 0 ? [[`Also called: ${aliases.join(", ")}`]] : []),
    ...forms.flatMap(({ description }) => description.map((text) => wrap(text, WIDTH))),
    ...(flags.size > 0 ? [["Flags:", ...flagRows([...flags.values()])]] : []),
    ["Examples:", ...forms.flatMap(({ examples }) => examples.map((line) => `  ${line}`))],
    ['"fsvs help" lists the flags that all commands have.'],
  ];
}

/** The list of commands, or the help for one. */
export function showHelp(
  terminal: Terminal,
  commands: CommandTable,
  word: Bytes | undefined,
): void {
  const blocks = word === undefined ? overview(commands) : explanation(commands.formsOf(word));
  terminal.line(blocks.map((lines) => lines.join("\n")).join("\n\n"));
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
