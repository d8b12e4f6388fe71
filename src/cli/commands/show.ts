import { readOneRevision } from "../../history/changes/one-revision.ts";
import type { Revision } from "../../history/log/log.ts";
import { FsvsError } from "../../model/errors.ts";
import { isTagName, parseRevision, type RevisionSpec } from "../../model/revision.ts";
import { type Bytes, trim } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { exists } from "../../sys/filesystem/files.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { findTargets, findTargetsOrRoot } from "../arguments/targets.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { paintFor } from "../output/diffs/colors.ts";
import { PATCH_FLAG, PatchPrinter, patchStyle, STAT_FLAG } from "../output/diffs/patch-printer.ts";
import { hostLine, printRevisionJson, zonedDate } from "../output/diffs/revision-text.ts";
import { paged } from "../output/pager.ts";
import type { Terminal } from "../output/terminal.ts";

const ALWAYS_A_REVISION = /^(\d+|HEAD([~^].*)?|\{.*\}|\d{4}-\d\d-\d\d[T ]\d\d:\d\d[^/]*)$/i;
const REVISION_AND_REST = /^(r?\d+|HEAD(?:[~^]\d*)?):(.+)$/is;

function isTag(invocation: Invocation, name: Bytes, paths: readonly Bytes[]): boolean {
  return reading(invocation, findTargets(invocation, paths).location, (wc) =>
    wc.requireUrls().some(({ id }) => wc.remotes.repository(id).tags().has(name)),
  );
}

/** The first word may be a revision or a path. A name is a path if it exists, or is no tag. */
function leadingRevision(invocation: Invocation): RevisionSpec | undefined {
  const [word, ...paths] = invocation.args;
  if (word === undefined) return undefined;
  const [, revision, rest] = REVISION_AND_REST.exec(word) ?? [];
  if (revision !== undefined && rest !== undefined && !exists(word)) {
    throw new FsvsError(
      `show takes one revision and then paths, not "${word}"`,
      ALWAYS_A_REVISION.test(rest)
        ? `for a range, run "fsvs log -p -r ${shellWord(word)}"`
        : `for the content of a file, run "fsvs cat -r ${shellWord(revision)} ${shellWord(rest)}"`,
    );
  }
  if (ALWAYS_A_REVISION.test(word)) return parseRevision(word);
  if (!isTagName(word) || exists(word)) return undefined;
  const spec = parseRevision(word);
  const hasOtherMeaning = typeof spec === "object" && "tag" in spec && spec.otherwise !== undefined;
  return hasOtherMeaning || isTag(invocation, word, paths) ? spec : undefined;
}

function printHeading(terminal: Terminal, revision: Revision): void {
  if (terminal.format === "json") return printRevisionJson(terminal, revision);
  const { number, author = "(no author)", message } = revision;
  const heading = terminal.safe(`r${number} | ${author} | ${zonedDate(revision)}`);
  const host = hostLine(revision);
  terminal.line(paintFor(terminal)("revision", heading));
  if (host !== undefined) terminal.line(terminal.safe(host));
  terminal.line("");
  if (trim(message) === "") return;
  for (const line of terminal.safe(message.replace(/\n$/, ""), "\n\t").split("\n"))
    terminal.line(line === "" ? "" : `  ${line}`);
  terminal.line("");
}

export const showCommand: Command = {
  name: "show",
  summary: "Show a revision and all that it changed",
  usage: ["[--stat] [--json] [-u NAME] [REV | -r REV] [PATH...]"],
  description: [
    "Prints the author, date and message of a revision, and its whole change: the lines of changed, new and deleted files, and changes of owner, mode, ACLs and links in words. With -v, changes of time are always named.",
    "Without a revision it shows the latest commit that changed the paths, and without a path the whole working copy. HEAD, a tag or a date stands for the last commit of this working copy up to there. A first word that could be a tag is taken for a path if that exists; -r and ./ leave no doubt.",
  ],
  examples: ["fsvs show /etc", "fsvs show HEAD~1 /etc/ssh", "fsvs show --stat 12 /etc"],
  flags: [STAT_FLAG, PATCH_FLAG, JSON_FLAG],
  run(given) {
    const { terminal, flags } = given;
    const leading = flags.has("revision") ? undefined : leadingRevision(given);
    const invocation = { ...given, args: given.args.slice(leading === undefined ? 0 : 1) };
    const spec = leading ?? flags.revision;
    const { location, paths } = findTargetsOrRoot(invocation);
    paged(invocation, () =>
      reading(invocation, location, (wc) => {
        const query = { paths, url: chosenUrl(invocation, wc), revision: spec };
        const { revision, changes } = readOneRevision(wc, query);
        const patches = new PatchPrinter(wc, terminal, patchStyle(flags));
        patches.approve(changes);
        printHeading(terminal, revision);
        if (patches.print(changes, revision.number) > 0 || invocation.args.length === 0) return;
        const message = `revision ${revision.number} changed nothing in ${invocation.args.join(", ")}`;
        terminal.report({ type: "notice", message });
      }),
    );
  },
};
