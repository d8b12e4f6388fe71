/** Collects option settings from files, the environment and the command line, and ranks them. */

import { type Bytes, splitOnce, trim } from "../model/text/bytes.ts";
import { FsvsError, inContext } from "../model/errors.ts";
import { parseLines } from "../model/text/text-file.ts";
import { isFolder, readIfPresent } from "../sys/filesystem/files.ts";
import { expandTilde } from "../sys/process/home.ts";
import { variable } from "../sys/process/process.ts";
import { didYouMean } from "../sys/libraries/yargs.ts";
import {
  isOptionName,
  type OptionName,
  type OptionOfType,
  OPTIONS,
  type OptionSpec,
  type ValueOf,
} from "./option-table.ts";
import { parseWarningSettings } from "./warnings.ts";

/** Where a setting comes from, weakest first. */
export const Rank = {
  default: 0,
  system: 1,
  user: 2,
  workingCopy: 3,
  userWorkingCopy: 4,
  environment: 5,
  commandLine: 6,
} as const;

export interface Setting {
  readonly name: OptionName;
  /** The value has been validated, and its abbreviations are spelled out. */
  readonly value: Bytes;
  readonly rank: number;
  /** The origin to show in messages: a file, a variable, "command line" or "default". */
  readonly source: Bytes;
}

const YES = ["yes", "true", "on"];
const NO = ["no", "false", "off"];

/** Expands an abbreviation to one of `words`. Throws if it is ambiguous or matches none. */
function expand(given: Bytes, words: readonly string[], name: string): string {
  const fitting = words.filter((word) => given && word.startsWith(given));
  // A synonym must not make a shortened value ambiguous.
  const preferred = fitting.filter((word) => name !== "verbose" || !/^(status|name)$/.test(word));
  const matches = words.includes(given) ? [given] : preferred.length > 0 ? preferred : fitting;
  const [first] = matches;
  if (first !== undefined && matches.every((word) => word.startsWith(first))) return first;
  const problem = first === undefined ? "is not a value of" : "is ambiguous for";
  throw new FsvsError(
    `"${given}" ${problem} the option ${name}`,
    `use one of: ${words.join(", ")}`,
  );
}

function yesOrNo(word: string): string {
  if (YES.includes(word)) return "yes";
  return NO.includes(word) ? "no" : word;
}

function normalize(name: OptionName, value: Bytes): Bytes {
  const spec: OptionSpec = OPTIONS[name];
  switch (spec.type) {
    case "flag":
      return yesOrNo(expand(value, [...YES, ...NO], name));
    case "number":
      if (/^\d{1,9}$/.test(value)) return value;
      throw new FsvsError(`the option ${name} needs a whole number, not "${value}"`);
    case "choice":
      return expand(value, spec.values, name);
    case "words":
    case "adds": {
      const words = value.split(/[,;: \t]+/).filter((word) => word !== "");
      return (words.length > 0 ? words : [""])
        .map((word) =>
          expand(spec.values.includes("yes") ? yesOrNo(word) : word, spec.values, name),
        )
        .join(",");
    }
    case "text":
      if (name === "warning") parseWarningSettings(value);
      return value;
  }
}

/** A dash may stand for an underscore. */
export function optionNamed(given: Bytes): OptionName {
  const name = given.replaceAll("-", "_");
  if (isOptionName(name)) return name;
  throw new FsvsError(
    `there is no option "${given}"`,
    didYouMean(name, Object.keys(OPTIONS)) ?? '"fsvs config" lists the options',
  );
}

/** Whether a file of this rank cannot set the option, because it is needed to find that file. */
export function isMisplaced(name: OptionName, rank: number): boolean {
  const { scope }: OptionSpec = OPTIONS[name];
  return scope === "startup" || (scope === "global" && rank >= Rank.workingCopy);
}

/** Parses and validates "name=value". A flag without a value is turned on. */
export function parseSetting(text: Bytes, rank: number, source: Bytes): Setting {
  const [left, right] = splitOnce(text, "=");
  const name = optionNamed(trim(left));
  const spec: OptionSpec = OPTIONS[name];
  if (right === undefined && spec.type !== "flag") {
    throw new FsvsError(`the option ${name} needs a value`, `write ${name}=VALUE`);
  }
  const value =
    rank >= Rank.environment && spec.type === "text" ? (right ?? "") : trim(right ?? "yes");
  return { name, value: normalize(name, value), rank, source };
}

const defaultOf = (name: OptionName): Setting => ({
  name,
  value: OPTIONS[name].default,
  rank: Rank.default,
  source: "default",
});

const PATH_OPTIONS: readonly OptionName[] = [
  "conf",
  "config_dir",
  "debug_output",
  "diff_prg",
  "local_repo",
  "merge_prg",
  "softroot",
  "waa",
];

/** Expands $VARIABLE in the author, and ~ in paths. */
function resolveValue(name: OptionName, value: Bytes): Bytes {
  if (name === "author" && value.startsWith("$")) return variable(value.slice(1)) ?? "";
  return PATH_OPTIONS.includes(name) ? expandTilde(value) : value;
}

/** Rejects a softroot that is not a folder, because it would keep every command from starting. */
function checkSoftroot(value: Bytes): void {
  if (value === "" || isFolder(resolveValue("softroot", value))) return;
  throw new FsvsError(`the softroot ${value} is not a folder that exists`);
}

/** A line of a configuration file that cannot be used. */
export interface BadLine {
  readonly file: Bytes;
  readonly rank: number;
  readonly line: Bytes;
  readonly error: FsvsError;
}

/** Holds the settings from all sources, which may be added in any order. */
export class Options {
  private readonly settings = new Map<OptionName, Setting[]>();
  private readonly files = new Map<number, Bytes>();
  private badLines: BadLine[] | undefined;

  /** From now on, bad lines in files are skipped and added to the returned list, not thrown. */
  collectBadLines(): readonly BadLine[] {
    return (this.badLines ??= []);
  }

  /** Returns the path at which the file of that rank was looked for. */
  fileOf(rank: number): Bytes | undefined {
    return this.files.get(rank);
  }

  add(setting: Setting): void {
    const { name, value } = setting;
    const resolved = resolveValue(name, value);
    if (name === "author" && resolved === "") return;
    const list = [...(this.settings.get(name) ?? []), { ...setting, value: resolved }];
    this.settings.set(
      name,
      list.sort((a, b) => a.rank - b.rank),
    );
  }

  addEnvironment(): void {
    const variables = Object.keys(OPTIONS).map((name) => [name, `FSVS_${name.toUpperCase()}`]);
    for (const [name, source = ""] of [["warning", "FSVS_WARNINGS"], ...variables]) {
      const value = variable(source);
      if (value === undefined) continue;
      inContext(source, () => this.add(parseSetting(`${name}=${value}`, Rank.environment, source)));
    }
  }

  /** A missing file counts as empty. Options that it may not set are passed to `onMisplaced`. */
  addFile(location: Bytes, rank: number, onMisplaced: (setting: Setting) => void): void {
    this.files.set(rank, location);
    const data = readIfPresent(location);
    if (!data) return;
    const { badLines } = this;
    const parse = (line: Bytes): Setting => {
      const setting = parseSetting(line, rank, location);
      if (badLines && setting.name === "softroot" && !isMisplaced("softroot", rank))
        checkSoftroot(setting.value);
      return setting;
    };
    const settings = parseLines(
      data,
      location,
      parse,
      badLines && ((error, line) => badLines.push({ file: location, rank, line, error })),
    );
    for (const setting of settings) {
      if (isMisplaced(setting.name, rank)) onMisplaced(setting);
      else this.add(setting);
    }
  }

  /** Returns the default followed by every setting of the option, weakest first. */
  all(name: OptionName): Setting[] {
    return [defaultOf(name), ...(this.settings.get(name) ?? [])];
  }

  strongest(name: OptionName): Setting {
    return this.settings.get(name)?.at(-1) ?? defaultOf(name);
  }

  isSet(name: OptionName): boolean {
    return this.settings.has(name);
  }

  isFromCommandLine(name: OptionName): boolean {
    return this.strongest(name).rank === Rank.commandLine;
  }

  text(name: OptionOfType<"text">): Bytes {
    return this.strongest(name).value;
  }

  flag(name: OptionOfType<"flag">): boolean {
    return this.strongest(name).value === "yes";
  }

  number(name: OptionOfType<"number">): number {
    return Number(this.strongest(name).value);
  }

  choice<N extends OptionOfType<"choice">>(name: N): ValueOf<N> {
    return this.strongest(name).value as ValueOf<N>;
  }

  /** Returns the words that are in effect, in order. A "none" cancels all words before it. */
  words<N extends OptionOfType<"words" | "adds">>(name: N): ValueOf<N>[] {
    const settings = OPTIONS[name].type === "adds" ? this.all(name) : [this.strongest(name)];
    const words = settings.flatMap(({ value }) => value.split(","));
    return words.slice(words.lastIndexOf("none") + 1) as ValueOf<N>[];
  }
}
