import { readRevisions, type Revision } from "../../history/log/log.ts";
import { counted } from "../../model/text/counted.ts";
import { isWithin, ROOT } from "../../model/path.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import type { Command, Invocation } from "../command.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { reading } from "../open.ts";
import { pathFormat, type PathFormat } from "../output/paths.ts";
import { Color } from "../output/listings/status-line.ts";
import type { Terminal } from "../output/terminal.ts";
import { findTargetsOrRoot } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

const RULE = "-".repeat(72);
const USUAL_LIMIT = 100;

/** Leaves out the root, whose metadata changes with most commits. FSVS 1.2 never shows it. */
const shownChanges = ({ changes }: Revision): Revision["changes"] =>
  changes.filter(({ path, action }) => path !== ROOT || action !== "M");

function printJson(terminal: Terminal, revision: Revision): void {
  const { number, author = null, date = null, message, host, sudoUser } = revision;
  const paths = shownChanges(revision).map(({ path, action, copiedFrom }) => ({
    path: path || ".",
    action,
    from: copiedFrom?.path,
    from_revision: copiedFrom?.revision,
  }));
  terminal.json({
    type: "revision",
    revision: number,
    author,
    date,
    message,
    host,
    sudo_user: sudoUser,
    paths: terminal.isVerbose ? paths : undefined,
  });
}

function printText(
  terminal: Terminal,
  revision: Revision,
  paint: (color: string) => string,
  indent: string,
  spell: PathFormat,
): void {
  const { number, author = "(no author)", date = "(no date)", message, host, sudoUser } = revision;
  const lines = terminal.safe(message, "\n\t").split("\n");
  const heading = `r${number} | ${author} | ${date} | ${counted(lines.length, "line")}`;
  terminal.line(paint(Color.blue) + RULE);
  terminal.line(paint(Color.green) + terminal.safe(heading));
  terminal.write(paint(Color.reset));
  if (terminal.isVerbose) {
    if (host !== undefined)
      terminal.line(
        terminal.safe(`Host: ${host}${sudoUser === undefined ? "" : `, sudo by ${sudoUser}`}`),
      );
    const changes = shownChanges(revision);
    if (changes.length > 0) terminal.line("Changed paths:");
    for (const { path } of changes) terminal.line(`  ${terminal.safe(spell(path))}`);
  }
  terminal.line("");
  lines.forEach((line, at) =>
    terminal.line(line === "" && at === lines.length - 1 ? "" : indent + line),
  );
}

/** The most revisions to show; 0 is no limit. */
export const logLimit = ({ context: { options }, flags }: Invocation): number =>
  options.isSet("limit") || flags.has("revision") ? options.number("limit") : USUAL_LIMIT;

export const logCommand: Command = {
  name: "log",
  summary: "Show the revisions that changed a path",
  usage: ["[-v] [-r REV[:REV]] [-u NAME] [PATH]"],
  description: [
    "Prints the number, author, date and message of each revision, the latest first, and at most 100 unless -r or the option limit says otherwise. With -v it adds the host, the person behind sudo, and the changed paths, which start with PATH as it was given. It reads the URL that holds the path, or the one named with -u; without a path, the whole of the highest URL. A single revision stands for the last change up to it, or for as many as the option limit says.",
  ],
  examples: ["fsvs log -v /etc/hosts", "fsvs log -r '{2026-01-01}:HEAD' /etc"],
  flags: [
    { name: "stop-on-copy", summary: "Do not follow the path to where it was copied from." },
    JSON_FLAG,
  ],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    const { options } = context;
    expectArguments(invocation, 0, 1);
    const { location, paths } = findTargetsOrRoot(invocation);
    const style = options.words("log_output");
    const words = style.slice(style.lastIndexOf("normal") + 1);
    const paint = (color: string): string =>
      words.includes("color") && terminal.allowsColor("log_output") ? color : "";
    const given = flags.revisionRange;
    // As in FSVS 1.2, the option limit says how far to go back from a single revision.
    const range = given.length === 1 && options.isSet("limit") ? [...given, 0] : given;
    const [argument] = invocation.args;
    const asGiven = pathFormat("parameter", location.root, [[paths[0], argument]]);
    // An earlier name of the path lies outside the argument, so print it relative to the URL.
    const spell: PathFormat = (path) =>
      argument !== undefined && !path.startsWith("/") && isWithin(path, paths[0])
        ? asGiven(path)
        : path;

    reading(invocation, location, (wc) => {
      const query = {
        path: paths[0],
        url: chosenUrl(invocation, wc),
        range,
        limit: logLimit(invocation),
        withPaths: terminal.isVerbose,
        stopOnCopy: flags.has("stop-on-copy"),
      };
      readRevisions(wc, query, (revision) =>
        terminal.format === "json"
          ? printJson(terminal, revision)
          : printText(terminal, revision, paint, words.includes("indent") ? "  " : "", spell),
      );
    });
    if (terminal.format === "text")
      terminal.write(`${paint(Color.blue)}${RULE}\n${paint(Color.reset)}`);
  },
};
