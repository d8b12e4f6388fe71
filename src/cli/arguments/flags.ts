import { parseArgs } from "node:util";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { parseRevisionRange, type RevisionSpec } from "../../model/revision.ts";
import { expandTilde } from "../../sys/process/home.ts";

export interface FlagSpec {
  /** Given as --name. */
  readonly name: string;
  readonly short?: string;
  /** What its value is called in help; without it, the flag takes none. */
  readonly value?: string;
  readonly summary: string;
}

/** FSVS 1.2 accepts these with every command, and scripts rely on that. */
export const COMMON_FLAGS: readonly FlagSpec[] = [
  {
    name: "option",
    short: "o",
    value: "NAME=VALUE",
    summary: "Set an option; see fsvs-options(5).",
  },
  {
    name: "warning",
    short: "W",
    value: "NAME=ACTION",
    summary: "Set what a warning does: once, always, stop, ignore or count.",
  },
  { name: "verbose", short: "v", summary: "Print more." },
  { name: "quiet", short: "q", summary: "Print less; given twice, print nothing." },
  {
    name: "checksum",
    short: "C",
    summary: "Look harder for changes; given twice, compare the content of every file.",
  },
  {
    name: "filter",
    short: "f",
    value: "KINDS",
    summary: "Work only on entries with these kinds of change.",
  },
  { name: "recursive", short: "R", summary: "Go deeper into directories." },
  { name: "non-recursive", short: "N", summary: "Go less deep into directories." },
  {
    name: "revision",
    short: "r",
    value: "REV",
    summary:
      "A number (5 or r5), HEAD, HEAD~N, a tag or a date; for log, history and diff also FROM:TO.",
  },
  { name: "url", short: "u", value: "NAME[@REV]", summary: "Work on the URL with this name." },
  { name: "message", short: "m", value: "TEXT", summary: "The log message." },
  {
    name: "file",
    short: "F",
    value: "FILE",
    summary: "Read the log message, up to 16 MiB, from a file; - is standard input.",
  },
  { name: "no-pager", summary: "Print straight to the terminal, without a pager." },
  { name: "debug", short: "d", summary: "Print debug messages." },
  {
    name: "debug-only",
    short: "D",
    value: "PREFIX",
    summary: "Print only the debug messages whose topic starts with this.",
  },
  { name: "help", short: "h", summary: "Show help." },
  { name: "version", short: "V", summary: "Show the version." },
];

/**
 * The common flags that limit what a command works on. A command that ignored one would do more
 * than was asked.
 */
export const NARROWING_FLAGS: readonly string[] = ["revision", "url", "filter", "non-recursive"];

export const JSON_FLAG: FlagSpec = { name: "json", summary: "Print one JSON object per line." };
export const NULL_FLAG: FlagSpec = {
  name: "null",
  short: "0",
  summary: "Print only paths, each ended by a NUL.",
};
export const DRY_RUN_FLAG: FlagSpec = {
  name: "dry-run",
  summary: "Show what would be done, and change nothing. A size that is not known yet is a ?.",
};

interface GivenFlag {
  readonly name: string;
  /** As it was written, such as "-r". */
  readonly spelling: string;
  readonly value: Bytes;
}

/** The flags of a command line, in their order. */
export class Flags {
  readonly given: readonly GivenFlag[];

  constructor(given: readonly GivenFlag[]) {
    this.given = given;
  }

  values(name: string): Bytes[] {
    return this.given.filter((flag) => flag.name === name).map(({ value }) => value);
  }

  /** The value of a flag; the last one if it is given several times. */
  value(name: string): Bytes | undefined {
    return this.values(name).at(-1);
  }

  count(name: string): number {
    return this.values(name).length;
  }

  has(name: string): boolean {
    return this.count(name) > 0;
  }

  /** The number of -R flags minus the number of -N flags. */
  get recursion(): number {
    return this.count("recursive") - this.count("non-recursive");
  }

  /** The revisions that -r gives: none, one, or the two ends of a range. */
  get revisionRange(): RevisionSpec[] {
    const text = this.value("revision");
    return text === undefined ? [] : parseRevisionRange(text);
  }

  get revision(): RevisionSpec | undefined {
    const [first, second] = this.revisionRange;
    if (second === undefined) return first;
    throw new FsvsError(`this command takes one revision, not the range ${this.value("revision")}`);
  }
}

/**
 * Splits a command line as getopt does. Flags may stand before the command, so `specs` must have
 * the flags of all commands.
 */
export function splitCommandLine(
  words: readonly Bytes[],
  specs: readonly FlagSpec[],
): { flags: Flags; positionals: Bytes[] } {
  const options = Object.fromEntries(
    specs.map(({ name, short, value }) => [
      name,
      { type: value ? ("string" as const) : ("boolean" as const), ...(short ? { short } : {}) },
    ]),
  );
  const { tokens } = parseArgs({ args: [...words], options, strict: false, tokens: true });
  const given: GivenFlag[] = [];
  const positionals: Bytes[] = [];
  for (const token of tokens) {
    if (token.kind === "positional") positionals.push(token.value);
    if (token.kind !== "option") continue;
    const { rawName: spelling, value } = token;
    const spec = specs.find(({ name }) => name === (spelling === "-?" ? "help" : token.name));
    if (spec?.value && value === undefined)
      throw new FsvsError(`${spelling} needs a value: ${spelling} ${spec.value}`);
    if (spec && !spec.value && value !== undefined)
      throw new FsvsError(`${spelling} takes no value`);
    const isPath = spec?.value === "FILE" || spec?.value === "DIR";
    const meant = isPath ? expandTilde(value ?? "") : (value ?? "");
    given.push({ name: spec?.name ?? spelling, spelling, value: meant });
  }
  return { flags: new Flags(given), positionals };
}
