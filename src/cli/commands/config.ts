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
  type Location,
} from "../../config/location.ts";
import { storeOption } from "../../config/option-file.ts";
import { OPTIONS, type OptionName, type OptionSpec } from "../../config/option-table.ts";
import {
  isMisplaced,
  optionNamed,
  parseSetting,
  Rank,
  type Setting,
} from "../../config/options.ts";
import { splitOnce, type Bytes } from "../../model/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { isFolder } from "../../sys/files.ts";
import { acquireLock } from "../../sys/lock.ts";
import { hideCommandLine } from "../../sys/process.ts";
import type { Command, Invocation } from "../command.ts";
import { JSON_FLAG } from "../flags.ts";
import { expectArguments, usageError } from "../usage.ts";

/** For most options the strongest setting alone counts; some build on the weaker ones. */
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

function change(
  { context }: Invocation,
  location: Location | undefined,
  name: OptionName,
  given: Bytes | undefined,
): void {
  const { areas, options } = context;
  const { scope }: OptionSpec = OPTIONS[name];
  const [file, rank] = location
    ? [`${location.conf}/config`, Rank.workingCopy]
    : [`${areas.conf}/config`, Rank.system];
  if (given !== undefined && isMisplaced(name, rank))
    throw new FsvsError(
      `the option ${name} cannot be set in ${file}, as it says where that file is`,
      scope === "global" ? "use --global" : `set the variable FSVS_${name.toUpperCase()}`,
    );
  if (/[\r\n]/.test(given ?? "")) throw new FsvsError(`the value of ${name} must be one line`);
  const value = given === undefined ? given : parseSetting(`${name}=${given}`, rank, file).value;
  // No command would start any more, not even the one to correct it.
  if (name === "softroot" && value && !(value.startsWith("/") && isFolder(value)))
    throw new FsvsError(`the softroot ${value} is not a folder that exists, named from /`);

  createAreas(areas);
  const wait = { subject: file, seconds: options.number("lock_timeout"), onWait: () => undefined };
  acquireLock(`${areas.waa}/config-lock`, wait).use(() => storeOption(file, name, value));
  const strongest = options.strongest(name);
  if (strongest.rank > rank)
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
    // The usual message would print the word that is too many.
    if (word === "password" && args.length > (attached === undefined ? 2 : 1))
      throw new FsvsError("the password must be one argument", "put it in quotes");
    expectArguments(invocation, Number(unsets), unsets || attached !== undefined ? 1 : 2);
    const name = word === undefined ? undefined : optionNamed(word);
    const value = attached ?? args[1];
    if (unsets && value !== undefined)
      throw usageError(invocation, "--unset takes a name and no value");

    checkNamedAreas(context.areas, context.options);
    const here = enclosingWorkingCopy(context.areas, existingFolder("."));
    const location = flags.has("global") ? undefined : here;
    const changes = name !== undefined && (unsets || value !== undefined);
    if (here && (location || changes)) loadWorkingCopyOptions(context, here);
    if (changes) change(invocation, location, name, value);
    else show(invocation, name);
  },
};
