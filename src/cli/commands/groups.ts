import type { Location } from "../../config/location.ts";
import type { Bytes } from "../../model/bytes.ts";
import { counted } from "../../model/counted.ts";
import { FsvsError } from "../../model/errors.ts";
import { dotted, isWithin, type Path, WHOLE_TREE } from "../../model/path.ts";
import { parseLines } from "../../model/text-file.ts";
import { Groups } from "../../scan/groups.ts";
import { checkedPattern, readPatterns, writePatterns } from "../../scan/pattern-list.ts";
import type { Pattern } from "../../scan/pattern.ts";
import { scan } from "../../scan/scan.ts";
import { withLock } from "../../sync/recovery.ts";
import type { WorkingCopy } from "../../sync/working-copy.ts";
import { ScanOption } from "../../sys/scanner.ts";
import { readStandardInput } from "../../sys/streams.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { printGroupStatistics } from "../output/group-statistics.ts";
import { Level } from "../output/verbosity.ts";
import { noteStillVersioned } from "../still-versioned.ts";
import { findTargets } from "../targets.ts";
import { expectArguments } from "../usage.ts";

function indexOfPlace(place: Bytes, count: number): number {
  if (place === "prepend") return 0;
  if (place === "append") return count;
  const at = Number(/^at=(\d+)$/.exec(place)?.[1]);
  if (at <= count) return at;
  throw new FsvsError(`"${place}" is no place in a list of ${count} patterns`);
}

/** Adds the arguments, after `toText`, where a leading "prepend", "append" or "at=N" says. */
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
  withLock(context, location, () => {
    const patterns = readPatterns(location, context.warnings);
    const at = indexOfPlace(hasPlace ? first : "append", patterns.length);
    writePatterns(location, patterns.toSpliced(at, 0, ...added));
  });
  noteStillVersioned(invocation, location, added);
}

function load(invocation: Invocation, location: Location): void {
  const { context, terminal } = invocation;
  const patterns = parseLines(readStandardInput(), "standard input", (line) =>
    checkedPattern(location, line, context.warnings),
  );
  withLock(context, location, () => writePatterns(location, patterns));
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
  const groups =
    given.length > 0
      ? new Groups(given, [wc.location.conf, context.areas.conf])
      : wc.rules().groups;
  const onMatch = (path: Path, pattern: Pattern | undefined): void => {
    if (!isWithin(path, here) || terminal.level < Level.normal) return;
    const print = (...cells: Bytes[]): void =>
      terminal.line([...cells, dotted(path)].map((cell) => terminal.safe(cell)).join("\t"));
    const { group, text } = pattern ?? { group: "(none)", text: "(none)" };
    if (given.length > 0) {
      if (pattern) print();
    } else if (terminal.isVerbose) print(group, text);
    else print(group);
  };
  scan(
    wc.tree,
    wc.entries,
    { ...wc.rules(), groups },
    { scopes: WHOLE_TREE, options: ScanOption.listAll, onMatch },
  );
  printGroupStatistics(invocation, groups);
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

const USAGE = ["[prepend | append | at=N] PATTERN...", "dump", "load", "test [PATTERN...]"];

export const groupsCommand: Command = {
  name: "groups",
  aliases: ["groupings", "grps"],
  summary: "Sort new entries into groups by patterns",
  usage: USAGE,
  description: [
    "Adds patterns to the working copy's list: at its end, at its start, or before position N, counted from 0. A new entry gets the group of the first pattern that matches it; a group can ignore it or give it properties. See fsvs-groups(5).",
    "dump prints the list, with -v numbered. load replaces it with the lines of standard input. test prints the group of each entry below the current directory that is not versioned, with -v also the pattern; given patterns, it prints the entries that match those.",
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
