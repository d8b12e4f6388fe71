import { compileGlob } from "../../history/find/criteria.ts";
import { grepAllRevisions, grepRevision, type MatchChange } from "../../history/grep/grep.ts";
import { compilePattern, type Match } from "../../history/grep/matching-lines.ts";
import { FsvsError, inContext } from "../../model/errors.ts";
import { nameOf, type Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import { type Flags, JSON_FLAG, NULL_FLAG } from "../arguments/flags.ts";
import { IGNORE_CASE_FLAG } from "../arguments/log-query.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { type Paint, paintFor } from "../output/diffs/colors.ts";
import {
  changersField,
  changersSuffix,
  localDate,
  oneLine,
  personText,
  revisionFields,
} from "../output/diffs/revision-text.ts";
import { paged } from "../output/pager.ts";
import type { Terminal } from "../output/terminal.ts";

const NO_MATCH = 1;

/** Flags that every command takes, and that mean something else to grep(1). */
const LOOKALIKES: Readonly<Record<string, string>> = {
  verbose: "for the lines that lack a word, search for '^(?!.*WORD)'",
  checksum: 'for the lines around a match, use "fsvs cat" or "fsvs blame"',
  file: "for a fixed text, search for '\\QTEXT\\E'",
  message: "pipe the output into head",
};

function checkFlags(flags: Flags): void {
  const stray = flags.given.find(({ name }) => Object.hasOwn(LOOKALIKES, name));
  if (stray) throw new FsvsError(`grep has no flag ${stray.spelling}`, LOOKALIKES[stray.name]);
  if (flags.has("all-revisions") && flags.has("revision"))
    throw new FsvsError("give -r or --all-revisions, not both");
  if (flags.has("list") && flags.has("json")) throw new FsvsError("give -l or --json, not both");
}

/** As in grep --include, a glob without a slash is for the name, in any directory. */
function fileChooser(globs: readonly Bytes[]): (path: Path) => boolean {
  const tests = globs.map((glob) => {
    const matches = inContext(`--glob "${glob}"`, () => compileGlob(glob));
    return glob.includes("/") ? matches : (path: Path) => matches(nameOf(path));
  });
  return (path) => tests.length === 0 || tests.some((test) => test(path));
}

class MatchPrinter {
  hasMatched = false;
  private readonly terminal: Terminal;
  private readonly paint: Paint;
  private readonly isQuiet: boolean;
  /** Set if only paths are printed, each of them once. */
  private readonly listed: Set<Path> | undefined;

  constructor({ terminal, flags }: Invocation) {
    this.terminal = terminal;
    this.paint = paintFor(terminal);
    this.isQuiet = flags.has("quiet");
    this.listed = flags.has("list") || flags.has("null") ? new Set() : undefined;
  }

  private text(path: Path, { number, text }: Match, change: MatchChange | undefined): Bytes {
    const { terminal, paint } = this;
    const name = paint("path", oneLine(terminal, terminal.rawPath(path)));
    const place = number === undefined ? `${name}:` : `${name}:${number}:`;
    const line = text === undefined ? " binary file matches" : terminal.safe(text, "\t");
    if (!change) return place + line;
    const { revision, action, changers } = change;
    const who = personText(revision) + changersSuffix(changers).slice(1);
    return [
      paint("revision", `r${revision.number}`.padEnd(5)),
      localDate(revision),
      oneLine(terminal, who).padEnd(8),
      `${place} ${paint(action, (action === "added" ? "+" : "-") + line)}`,
    ].join("  ");
  }

  print(path: Path, match: Match, change?: MatchChange): void {
    const { terminal, listed } = this;
    this.hasMatched = true;
    if (this.isQuiet || listed?.has(path)) return;
    listed?.add(path);
    if (listed)
      return terminal.write(terminal.path(path) + (terminal.format === "null" ? "\0" : "\n"));
    if (terminal.format === "text") return terminal.line(this.text(path, match, change));
    terminal.json({
      type: "match",
      path: terminal.rawPath(path),
      line: match.number,
      text: match.text,
      binary: match.text === undefined || undefined,
      action: change?.action,
      ...(change && revisionFields(change.revision)),
      ...changersField(change?.changers),
    });
  }
}

export const grepCommand: Command = {
  name: "grep",
  summary: "Search the content of stored files",
  usage: [
    "[-r REV | --all-revisions] [-i] [--glob GLOB] [-l | -0 | --json] [-u NAME] PATTERN [PATH...]",
  ],
  description: [
    "Prints the lines that match PATTERN, a PCRE, in the files at and below the paths, as they are in the latest revision or the given one. Each file goes through its update pipe. Links, and files whose content is not stored, are not searched. The exit code is 1 if nothing matches; with -q, nothing is printed.",
    "With --all-revisions, it prints each revision that brought a matching line (+) or took one away (-), the latest first.",
  ],
  examples: [
    "fsvs grep --all-revisions PermitRootLogin /etc/ssh",
    "fsvs grep -r before-upgrade -i --glob '*.conf' listen /etc",
  ],
  flags: [
    { name: "all-revisions", summary: "Show when matching lines came and went." },
    IGNORE_CASE_FLAG,
    {
      name: "glob",
      value: "GLOB",
      summary:
        "Search only files with such a name or, if it has a slash, such a path from the root.",
    },
    { name: "list", short: "l", summary: "Print only the names of the files." },
    NULL_FLAG,
    JSON_FLAG,
  ],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    checkFlags(flags);
    expectArguments(invocation, 1);
    const [source = "", ...given] = invocation.args;
    const spec = flags.revision ?? "HEAD";
    const pattern = compilePattern(source, flags.has("ignore-case"));
    const chooses = fileChooser(flags.values("glob"));
    const { location, paths } = findTargets(invocation, given);
    const printer = new MatchPrinter(invocation);
    paged(invocation, () =>
      reading(invocation, location, (wc) => {
        const query = { pattern, paths, chooses, url: chosenUrl(invocation, wc) };
        if (flags.has("all-revisions"))
          for (const change of grepAllRevisions(wc, query))
            printer.print(change.path, change, change);
        else
          grepRevision(wc, query, spec, ({ path, matches }) =>
            matches.forEach((match) => printer.print(path, match)),
          );
      }),
    );
    // After a file that could not be read, "no match" would claim too much.
    const isIncomplete = terminal.hasSkipped || context.warnings.hasSkipped;
    return printer.hasMatched || isIncomplete ? 0 : NO_MATCH;
  },
};
