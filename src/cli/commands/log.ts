import { RevisionChanges } from "../../history/changes/revision-changes.ts";
import { placeOfEvent } from "../../history/log/lineage.ts";
import {
  type LogQuery,
  readRevisions,
  type Revision,
  selectRevisions,
} from "../../history/log/log.ts";
import { isWithin } from "../../model/path.ts";
import { counted } from "../../model/text/counted.ts";
import type { WorkingCopy } from "../../working-copy/working-copy.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { chosenRevisions, LOG_QUERY_FLAGS } from "../arguments/log-query.ts";
import { findTargetsOrRoot } from "../arguments/targets.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { NO_PAINT, PAINT } from "../output/diffs/colors.ts";
import { PATCH_FLAG, PatchPrinter, patchStyle, STAT_FLAG } from "../output/diffs/patch-printer.ts";
import {
  changersSuffix,
  hostLine,
  localDate,
  oneLine,
  personText,
  printRevisionJson,
  shownChanges,
  subjectOf,
  zonedDate,
} from "../output/diffs/revision-text.ts";
import { Color } from "../output/listings/status-line.ts";
import { paged } from "../output/pager.ts";
import { pathFormat, type PathFormat } from "../output/paths.ts";
import type { Terminal } from "../output/terminal.ts";
import { hintingAtRevision } from "./revision-hint.ts";

const RULE = "-".repeat(72);

class LogPrinter {
  count = 0;
  private readonly terminal: Terminal;
  private readonly spell: PathFormat;
  private readonly isOneLine: boolean;
  private readonly hasColors: boolean;
  private readonly indent: string;

  constructor({ context: { options }, terminal, flags }: Invocation, spell: PathFormat) {
    const style = options.words("log_output");
    const words = style.slice(style.lastIndexOf("normal") + 1);
    this.terminal = terminal;
    this.spell = spell;
    this.isOneLine = flags.has("oneline");
    this.hasColors = options.isSet("log_output")
      ? words.includes("color") && terminal.allowsColor("log_output")
      : terminal.hasColors;
    this.indent = words.includes("indent") ? "  " : "";
  }

  private color(code: string): string {
    return this.hasColors ? code : "";
  }

  private paths(changes: Revision["changes"]): void {
    for (const { path, changers } of changes)
      this.terminal.line(`  ${this.terminal.safe(this.spell(path) + changersSuffix(changers))}`);
  }

  private short(revision: Revision): void {
    const { terminal } = this;
    const paint = this.hasColors ? PAINT : NO_PAINT;
    const cells = [localDate(revision), personText(revision).padEnd(8), subjectOf(revision)];
    const number = paint("revision", `r${revision.number}`.padEnd(5));
    terminal.line(`${number}  ${oneLine(terminal, cells.join("  ").replace(/ +$/, ""))}`);
    if (terminal.isVerbose) this.paths(shownChanges(revision));
  }

  private long(revision: Revision): void {
    const { terminal } = this;
    const { number, author = "(no author)", message } = revision;
    const date = terminal.isScreen ? zonedDate(revision) : (revision.date ?? "(no date)");
    const lines = terminal.safe(message, "\n\t").split("\n");
    const heading = `r${number} | ${author} | ${date} | ${counted(lines.length, "line")}`;
    terminal.line(this.color(Color.blue) + RULE);
    terminal.line(this.color(Color.green) + terminal.safe(heading));
    terminal.write(this.color(Color.reset));
    if (terminal.isVerbose) {
      const host = hostLine(revision);
      if (host !== undefined) terminal.line(terminal.safe(host));
      const changes = shownChanges(revision);
      if (changes.length > 0) terminal.line("Changed paths:");
      this.paths(changes);
    }
    terminal.line("");
    lines.forEach((line, at) =>
      terminal.line(line === "" && at === lines.length - 1 ? "" : this.indent + line),
    );
  }

  /** With `hasChanges`, more about the revision follows. */
  print(revision: Revision, hasChanges = false): void {
    this.count++;
    if (this.terminal.format === "json") return printRevisionJson(this.terminal, revision);
    if (this.isOneLine) return this.short(revision);
    this.long(revision);
    if (hasChanges && !revision.message.endsWith("\n")) this.terminal.line("");
  }

  finish(): void {
    if (this.terminal.format === "text" && !this.isOneLine)
      this.terminal.write(`${this.color(Color.blue)}${RULE}\n${this.color(Color.reset)}`);
  }
}

function printWithChanges(
  { terminal, flags }: Invocation,
  wc: WorkingCopy,
  query: LogQuery,
  printer: LogPrinter,
): void {
  const { url, path, revisions } = selectRevisions(wc, query);
  const reader = new RevisionChanges(wc, url);
  const patches = new PatchPrinter(wc, terminal, patchStyle(flags));
  for (const { revision, event } of revisions) {
    const changes = reader.of({ logged: event.logged, top: path, place: placeOfEvent(event) });
    patches.approve(changes);
    printer.print(revision, changes.length > 0);
    patches.print(changes, revision.number);
  }
}

function runLog(invocation: Invocation): void {
  const { terminal, flags } = invocation;
  expectArguments(invocation, 0, 1);
  if (flags.has("oneline") && flags.has("json"))
    throw usageError(invocation, "give --oneline or --json, not both");
  const { location, paths } = findTargetsOrRoot(invocation);
  const chosen = chosenRevisions(invocation);
  const [argument] = invocation.args;
  const asGiven = pathFormat("parameter", location.root, [[paths[0], argument]]);
  // An earlier name of the path lies outside the argument, so print it relative to the URL.
  const spell: PathFormat = (path) =>
    argument !== undefined && !path.startsWith("/") && isWithin(path, paths[0])
      ? asGiven(path)
      : path;
  const printer = new LogPrinter(invocation, spell);

  paged(invocation, () => {
    reading(invocation, location, (wc) => {
      const query = {
        ...chosen,
        path: paths[0],
        url: chosenUrl(invocation, wc),
        withPaths: terminal.isVerbose,
        stopOnCopy: flags.has("stop-on-copy"),
      };
      if (flags.has("patch") || flags.has("stat")) printWithChanges(invocation, wc, query, printer);
      else readRevisions(wc, query, (revision) => printer.print(revision));
    });
    printer.finish();
    if (terminal.isScreen && chosen.hasUsualLimit && printer.count === chosen.limit)
      terminal.remark(`These are the latest ${chosen.limit} revisions. With -n 0, all are shown.`);
  });
}

export const logCommand: Command = {
  name: "log",
  summary: "Show the revisions that changed a path",
  usage: ["[-v] [-p] [--stat] [--oneline] [-n N] [FILTER...] [-r REV[:REV]] [-u NAME] [PATH]"],
  description: [
    "Prints the number, author, date and message of each revision, the latest first, and at most 100 unless -n, -r, a filter or the option limit says otherwise. With -v it adds the host, the person behind sudo, and the changed paths, which start with PATH as it was given. It reads the URL that holds the path, or the one named with -u; without a path, the whole of the highest URL. A deleted path is found too. A single revision stands for the last change up to it; with -n, a filter or the option limit, the log goes back from there.",
    "The filters are --since, --until, --author and --grep. A revision must pass all that are given; of several --author or several --grep, one is enough.",
  ],
  examples: [
    "fsvs log -p -n 5 /etc/hosts",
    "fsvs log --oneline --stat --since yesterday /etc",
    "fsvs log -v -r '{2026-01-01}:HEAD' /etc",
  ],
  flags: [
    PATCH_FLAG,
    STAT_FLAG,
    { name: "oneline", summary: "Print one line for each revision." },
    ...LOG_QUERY_FLAGS,
    { name: "stop-on-copy", summary: "Do not follow the path to where it was copied from." },
    JSON_FLAG,
  ],
  run: (invocation) => hintingAtRevision("log", invocation, () => runLog(invocation)),
};
