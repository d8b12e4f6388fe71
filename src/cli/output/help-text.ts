/** The text of help, laid out by yargs from the command table. */
import type { Argv } from "yargs";
import { quietYargs } from "../../sys/libraries/yargs.ts";
import type { Command } from "../command.ts";
import { COMMON_FLAGS, type FlagSpec } from "../arguments/flags.ts";
import { VERSION_LINE } from "../version.ts";

const WIDTH = 80;

/** The commands, grouped by task. _build-new-list, a testing aid of FSVS 1.2, is left out. */
export const TASKS: Readonly<Record<string, readonly string[]>> = {
  "Every day:": ["save", "status", "diff", "log", "show", "revert"],
  "Setting up:": ["urls", "checkout", "import", "config", "encrypt", "autosave", "watch"],
  "Dividing and giving up working copies:": ["split", "join", "forget"],
  "Choosing what is versioned:": [
    "ignore",
    "rel-ignore",
    "groups",
    "add",
    "unversion",
    "register",
    "list",
  ],
  "Working with a repository:": ["commit", "update", "remote-status", "resolved", "export"],
  "Reading and naming the history:": [
    "history",
    "blame",
    "grep",
    "cat",
    "find",
    "info",
    "tag",
    "message",
  ],
  "After an accident:": ["trash", "rollback", "verify", "sync-repos", "relocate"],
  "Copies and properties:": [
    "copy",
    "uncopy",
    "copyfrom-detect",
    "prop-set",
    "prop-get",
    "prop-del",
    "prop-list",
  ],
  "Repository upkeep:": ["mirror", "archive", "purge", "prune"],
  "Other:": ["delay", "help"],
};

function rendered(describe: (parser: Argv) => Argv): string {
  let text = "";
  describe(quietYargs().wrap(WIDTH)).showHelp((help) => (text = help));
  return text.replace(/ +$/gm, "").replace(/^\n+|\n+$/g, "");
}

const paragraph = (text: string): string => rendered((parser) => parser.epilogue(text));

const commandList = (title: string, commands: readonly Command[]): string =>
  rendered((parser) =>
    commands.reduce(
      (list, { name, summary }) => list.command(name, summary),
      parser.usage("").updateStrings({ "Commands:": title }),
    ),
  );

const flagList = (title: string, flags: readonly FlagSpec[]): string =>
  rendered((parser) =>
    flags.reduce<Argv>(
      (list, { name, short, value, summary }) =>
        list.option(value ? `${name} ${value}` : name, {
          describe: summary,
          ...(short ? { alias: short } : {}),
        }),
      parser.updateStrings({ "Options:": title }),
    ),
  );

export function overviewText(commands: readonly Command[]): string {
  const named = (name: string): Command[] =>
    commands.filter((command) => command.name === name && !command.selectedBy);
  return [
    VERSION_LINE,
    "Usage: fsvs COMMAND [FLAGS] [ARGUMENTS]",
    'Start with "fsvs save DIR". "fsvs help COMMAND" explains a command.',
    ...Object.entries(TASKS).map(([title, names]) => commandList(title, names.flatMap(named))),
    flagList("Flags of all commands:", COMMON_FLAGS),
    "A command heeds -r, -u, -f and -N only if its usage shows them.",
  ].join("\n\n");
}

/**
 * The help for all forms of one command. Usage lines and examples are not wrapped, so that they can
 * be copied.
 */
export function commandText(forms: readonly Command[]): string {
  const aliases = forms.flatMap((form) => form.aliases ?? []);
  const flags = new Map(forms.flatMap((form) => form.flags ?? []).map((flag) => [flag.name, flag]));
  const calls = forms.flatMap(({ name, usage }) => usage.map((line) => `fsvs ${name} ${line}`));
  const indented = (title: string, lines: readonly string[]): string =>
    [title, ...lines.map((line) => `  ${line}`.trimEnd())].join("\n");
  return [
    ...forms.slice(0, 1).map(({ name, summary }) => paragraph(`fsvs ${name}: ${summary}`)),
    indented("Usage:", calls),
    ...(aliases.length > 0 ? [`Also called: ${aliases.join(", ")}`] : []),
    ...forms.flatMap(({ description }) => description.map(paragraph)),
    ...(flags.size > 0 ? [flagList("Flags:", [...flags.values()])] : []),
    indented(
      "Examples:",
      forms.flatMap(({ examples }) => examples),
    ),
    '"fsvs help" lists the flags that all commands have.',
  ].join("\n\n");
}
