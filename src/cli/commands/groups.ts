import type { Location } from "../../config/location.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, type Path } from "../../model/path.ts";
import { parseLines } from "../../model/text/text-file.ts";
import { checkedPattern, readPatterns, storedTexts } from "../../scan/patterns/pattern-list.ts";
import type { Pattern } from "../../scan/patterns/pattern.ts";
import {
  insertPatterns,
  type PatternPlace,
  replacePatterns,
  tryPatterns,
} from "../../sync/setup/patterns.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { readStandardInput } from "../../sys/process/streams.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { printGroupStatistics } from "../output/listings/group-statistics.ts";
import { Level } from "../output/verbosity.ts";
import { noteStillVersioned } from "../output/listings/still-versioned.ts";
import { findTargets, scopesOf } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

function parsePlace(word: Bytes): PatternPlace {
  if (word === "prepend" || word === "append") return word;
  if (/^at=\d+$/.test(word)) return Number(word.slice("at=".length));
  throw new FsvsError(`"${word}" is no place in the list of patterns`);
}

/**
 * Adds each argument as a pattern, converted by `toText`. A first argument "prepend", "append" or
 * "at=N" says where.
 */
export function addPatterns(
  invocation: Invocation,
  location: Location,
  toText: (argument: Bytes) => Bytes,
): void {
  const { context, args } = invocation;
  const [first = "", ...rest] = args;
  const hasPlace = /^(prepend|append|at=.*)$/s.test(first);
  expectArguments(invocation, hasPlace ? 2 : 1);
  const added = (hasPlace ? rest : args).map((argument) =>
    checkedPattern(location, toText(argument), context.warnings),
  );
  insertPatterns(context, location, added, hasPlace ? parsePlace(first) : "append");
  noteStillVersioned(invocation, location, added);
}

function load(invocation: Invocation, location: Location): void {
  const { context, terminal } = invocation;
  const stored = storedTexts(location);
  const patterns = parseLines(readStandardInput(), "standard input", (line) =>
    checkedPattern(location, line, context.warnings, stored),
  );
  replacePatterns(context, location, patterns);
  terminal.remark(`${counted(patterns.length, "pattern")} loaded.`);
  noteStillVersioned(invocation, location, patterns);
}

function dump({ context, terminal }: Invocation, location: Location): void {
  readPatterns(location, context.warnings).forEach(({ text }, index) => {
    terminal.line(
      (terminal.isVerbose ? `${String(index).padStart(3)}: ` : "") + terminal.safe(text),
    );
  });
}

function test(invocation: Invocation, wc: WorkingCopy, here: Path, texts: readonly Bytes[]): void {
  const { context, terminal } = invocation;
  const given = texts.map((text) => checkedPattern(wc.location, text, context.warnings));
  const onMatch = (path: Path, pattern: Pattern | undefined): void => {
    if (terminal.level < Level.normal) return;
    const print = (...cells: Bytes[]): void =>
      terminal.line([...cells, dotted(path)].map((cell) => terminal.safe(cell)).join("\t"));
    const { group, text } = pattern ?? { group: "(none)", text: "(none)" };
    if (given.length > 0) {
      if (pattern) print();
    } else if (terminal.isVerbose) print(group, text);
    else print(group);
  };
  printGroupStatistics(
    invocation,
    tryPatterns(wc, given, scopesOf(invocation, [here], 2), onMatch),
  );
}

function run(invocation: Invocation): void {
  const [first, ...rest] = invocation.args;
  const { location, paths } = findTargets(invocation, []);
  if (first === "dump" || first === "load") expectArguments(invocation, 1, 1);
  if (first === "dump") dump(invocation, location);
  else if (first === "load") load(invocation, location);
  else if (first === "test")
    reading(invocation, location, (wc) => test(invocation, wc, paths[0], rest));
  else addPatterns(invocation, location, (argument) => argument);
}

const USAGE = ["[prepend | append | at=N] PATTERN...", "dump", "load", "test [-N] [PATTERN...]"];

export const groupsCommand: Command = {
  name: "groups",
  aliases: ["groupings", "grps"],
  summary: "Sort new entries into groups by patterns",
  usage: USAGE,
  description: [
    "Adds patterns to the working copy's list: at its end, at its start, or before position N, counted from 0. A new entry gets the group of the first pattern that matches it; a group can ignore it or give it properties. See fsvs-groups(5).",
    "dump prints the list, with -v numbered. load replaces it with the lines of standard input. test prints the group of each entry below the current directory that is not versioned, with -v also the pattern; given patterns, it prints the entries that match those, and their groups need not be defined. -N leaves out what lies in subdirectories.",
  ],
  examples: ["fsvs groups 'group:secrets,./ssl/private/**'", "fsvs groups test -v"],
  run,
};

export const ignoreCommand: Command = {
  name: "ignore",
  summary: "Keep new entries that match a pattern out of the repository",
  usage: USAGE,
  description: [
    "The same as groups: a pattern that names no group ignores what it matches. Patterns apply to new entries only, so what is versioned stays so until it is unversioned.",
  ],
  examples: ["fsvs ignore './**~' ./mtab", "fsvs ignore prepend 'take,./**.conf~'"],
  run,
};
