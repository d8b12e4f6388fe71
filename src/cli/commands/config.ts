import {
  checkNamedAreas,
  createAreas,
  hasLocalRepository,
  localRepository,
} from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import {
  enclosingWorkingCopy,
  existingFolder,
  loadWorkingCopyOptions,
} from "../../config/location.ts";
import { nameInLine, storeOption } from "../../config/option-file.ts";
import {
  isOptionName,
  type OptionName,
  OPTIONS,
  type OptionSpec,
} from "../../config/option-table.ts";
import {
  type BadLine,
  isMisplaced,
  optionNamed,
  parseSetting,
  Rank,
  type Setting,
} from "../../config/options.ts";
import { type Bytes, splitOnce } from "../../model/text/bytes.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { isFolder } from "../../sys/filesystem/files.ts";
import { acquireLock } from "../../sys/process/lock.ts";
import { hideCommandLine } from "../../sys/process/process.ts";
import type { Command, Invocation } from "../command.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { noteWorkingCopyOfRoot, refuseWorkingCopyOfRoot } from "../arguments/sudo.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";

/** The settings that make up an option's value: the strongest, or all if they add up. */
function settingsInForce({ options }: Context, name: OptionName): Setting[] {
  if (OPTIONS[name].type !== "adds" && name !== "warning") return [options.strongest(name)];
  const all = options.all(name);
  return all.length > 1 ? all.filter(({ value }) => value !== "") : all;
}

function valueOf(context: Context, name: OptionName): Bytes {
  const { options, areas } = context;
  if (name === "password") return options.text(name) === "" ? "" : "(hidden)";
  if (name === "conf" || name === "waa") return areas[name];
  if (name === "local_repo" && hasLocalRepository(options)) return localRepository(options, areas);
  return settingsInForce(context, name)
    .map(({ value }) => value)
    .join(",");
}

function show({ context, terminal }: Invocation, only: OptionName | undefined): void {
  for (const name of only ? [only] : (Object.keys(OPTIONS) as OptionName[]).sort()) {
    const value = valueOf(context, name);
    const sources = new Set(settingsInForce(context, name).map(({ source }) => source));
    const source = [...sources].join(", ");
    if (terminal.format === "json") terminal.json({ type: "option", name, value, source });
    else if (only && !terminal.isVerbose) terminal.line(terminal.safe(value));
    else terminal.line(terminal.safe(`${`${name}=${value}`.padEnd(38)}  (${source})`));
  }
}

function checkedValue(name: OptionName, given: Bytes, file: Bytes, rank: number): Bytes {
  const { scope }: OptionSpec = OPTIONS[name];
  if (isMisplaced(name, rank))
    throw new FsvsError(
      `the option ${name} cannot be set in ${file}, as it says where that file is`,
      scope === "global" ? "use --global" : `set the variable FSVS_${name.toUpperCase()}`,
    );
  if (/[\r\n]/.test(given)) throw new FsvsError(`the value of ${name} must be one line`);
  const { value } = parseSetting(`${name}=${given}`, rank, file);
  if (name === "softroot" && value && !(value.startsWith("/") && isFolder(value)))
    throw new FsvsError(`the softroot ${value} is not a folder that exists, named from /`);
  return value;
}

function editFile({ areas, options }: Context, file: Bytes, name: Bytes, value?: Bytes): void {
  createAreas(areas);
  const wait = { subject: file, seconds: options.number("lock_timeout"), onWait: () => undefined };
  acquireLock(`${areas.waa}/config-lock`, wait).use(() => storeOption(file, name, value));
}

/**
 * Reports a bad line. If it sets the option that was just changed and is in a user's own file, it
 * is removed, because no flag of `config` can reach that file.
 */
function mendOrReport(context: Context, bad: BadLine, changed: Bytes): void {
  const say = (message: Bytes): void => context.report({ type: "notice", message });
  const name = nameInLine(bad.line);
  const isUsers = bad.rank === Rank.user || bad.rank === Rank.userWorkingCopy;
  if (isUsers && name === changed) {
    editFile(context, bad.file, name);
    return say(`${bad.error.message}; ${name} is now removed from that file`);
  }
  const command = `fsvs config ${bad.rank === Rank.system ? "--global " : ""}--unset`;
  const canBeTyped = /^[ -~]{1,80}$/.test(name);
  say(
    `${bad.error.message}; ${canBeTyped ? `remove it with: ${command} ${shellWord(name)}` : "correct it in an editor"}`,
  );
}

/**
 * Sets an option, or removes it if `given` is undefined. To let a bad line be removed, `word` may
 * then be a name that is no option.
 */
function change(
  context: Context,
  rank: number,
  word: Bytes,
  given: Bytes | undefined,
  badLines: readonly BadLine[],
): void {
  const { options } = context;
  const file = present(options.fileOf(rank), "configuration file");
  const name = nameInLine(word);
  const removesBadLine =
    given === undefined && badLines.some(({ line }) => nameInLine(line) === name);
  const option = removesBadLine && !isOptionName(name) ? undefined : optionNamed(word);
  const value = option && given !== undefined ? checkedValue(option, given, file, rank) : undefined;
  editFile(context, file, name, value);
  for (const bad of badLines)
    if (bad.file !== file || nameInLine(bad.line) !== name) mendOrReport(context, bad, name);
  const strongest = option && options.strongest(option);
  if (strongest && strongest.rank > rank)
    context.report({
      type: "notice",
      message: `${name} is also set in ${strongest.source}, which takes precedence`,
    });
}

export const configCommand: Command = {
  name: "config",
  summary: "Show the options and where they come from, or set one",
  usage: ["[--global] [NAME]", "[--global] NAME=VALUE", "[--global] --unset NAME"],
  description: [
    "Prints each option's value as it is in the current directory, with its source. Given a name, it prints that value alone, and with -v its source too. The password is never printed.",
    "NAME=VALUE, or NAME VALUE, checks the value and writes it to the configuration file of the current working copy; outside one, or with --global, to the file for all. A file that gets the password is made private.",
    "Setting and unsetting work even while a file has bad lines, and name those that remain. --unset also takes a misspelt name that stands in the file.",
  ],
  examples: ["fsvs config", "fsvs config --global conflict=stop"],
  flags: [
    { name: "global", summary: "Pass over the current working copy's own configuration." },
    { name: "unset", summary: "Remove the option from the file." },
    JSON_FLAG,
  ],
  run(invocation) {
    const { context, flags, args } = invocation;
    const [word, attached] = args[0] === undefined ? [] : splitOnce(args[0], "=");
    const unsets = flags.has("unset");
    if (word === "password") hideCommandLine();
    // The usual error quotes the extra argument, which could be part of the password.
    if (word === "password" && args.length > (attached === undefined ? 2 : 1))
      throw new FsvsError("the password must be one argument", "put it in quotes");
    expectArguments(invocation, Number(unsets), unsets || attached !== undefined ? 1 : 2);
    const value = attached ?? args[1];
    if (unsets && value !== undefined)
      throw usageError(invocation, "--unset takes a name and no value");

    const changes = word !== undefined && (unsets || value !== undefined);
    // A bad file must not stop the command that mends it.
    const badLines = changes ? context.options.collectBadLines() : [];
    checkNamedAreas(context.areas, context.options);
    const here = enclosingWorkingCopy(context.areas, existingFolder("."));
    if (!here && !flags.has("global")) {
      if (changes) refuseWorkingCopyOfRoot(context.areas, existingFolder("."));
      else noteWorkingCopyOfRoot(context, existingFolder("."));
    }
    const isLocal = here !== undefined && !flags.has("global");
    if (here && (isLocal || changes)) loadWorkingCopyOptions(context, here);
    if (changes) change(context, isLocal ? Rank.workingCopy : Rank.system, word, value, badLines);
    else show(invocation, word === undefined ? undefined : optionNamed(word));
  },
};
