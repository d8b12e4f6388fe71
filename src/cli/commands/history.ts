import { type HistoryLine, readHistory } from "../../history/log/path-history.ts";
import { type Bytes, trim } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { dotted } from "../../model/path.ts";
import { parseTime } from "../../repo/metadata-properties.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import type { Command } from "../command.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { reading } from "../open.ts";
import { paintFor } from "../output/diffs/colors.ts";
import {
  changersField,
  changersSuffix,
  oneLine,
  subjectOf,
} from "../output/diffs/revision-text.ts";
import { paged } from "../output/pager.ts";
import type { Terminal } from "../output/terminal.ts";
import { shortTime } from "../output/time-text.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

const placeText = (path: Bytes): Bytes => (path.startsWith("/") ? path : dotted(path));

function amountText({ lines, entries }: HistoryLine): string {
  if (entries !== undefined) return counted(entries, "entry", "entries");
  return typeof lines === "object" ? `+${lines.added} -${lines.removed}` : (lines ?? "");
}

function notesOf({ action, from, to, transitions, properties }: HistoryLine): Bytes[] {
  const changes = Array.from(transitions, ([label, [old = "none", current = "none"]]) =>
    label === "checksum" ? "content changed" : `${label} ${old} -> ${current}`,
  );
  if (to !== undefined) return [`moved to ${placeText(to)}`];
  const what = from === undefined ? action : `${action} from ${placeText(from)}`;
  return [...(action === "changed" ? [] : [what]), ...changes, ...properties];
}

function printText(terminal: Terminal, line: HistoryLine): void {
  const { revision, changers = [] } = line;
  const notes = notesOf(line);
  const number = (revision ? `r${revision.number}` : "*").padEnd(5);
  const subject = revision ? subjectOf(revision) : "";
  const who = trim(changersSuffix(changers));
  const cells = [
    revision ? shortTime(parseTime(revision.date ?? "")) : "unsaved changes".padEnd(19),
    (revision ? (revision.author ?? "(no author)") : "").padEnd(8),
    amountText(line).padEnd(10),
    ...(notes.length > 0 ? [`[${notes.join(", ")}]`] : []),
    // A message from watch may end with the same words.
    ...(subject.endsWith(who) ? [] : [who]),
    subject,
  ];
  terminal.line(
    `${paintFor(terminal)("revision", number)}  ${oneLine(terminal, trim(cells.join("  ")))}`,
  );
}

function printJson(terminal: Terminal, line: HistoryLine): void {
  const { revision, action, from, to, lines, entries, transitions, properties } = line;
  const counts = typeof lines === "object" ? lines : undefined;
  terminal.json({
    type: revision ? "revision" : "unsaved",
    revision: revision?.number,
    date: revision && (revision.date ?? null),
    author: revision && (revision.author ?? null),
    message: revision?.message,
    action,
    from,
    to,
    added: counts?.added,
    removed: counts?.removed,
    content: typeof lines === "string" ? lines : undefined,
    entries,
    changes: Object.fromEntries(
      Array.from(transitions, ([label, values]) => [label.replace(" ", "_"), values]),
    ),
    properties,
    ...changersField(line.changers),
  });
}

export const historyCommand: Command = {
  name: "history",
  summary: "Show what each revision did to an entry",
  usage: ["[-r REV[:REV]] [-u NAME] [PATH]"],
  description: [
    "Prints a line for each revision, the latest first: its date and author, the lines added and removed, changes of mode or owner, and the first line of its message. A first line with a * stands for unsaved changes. For a directory, it counts the entries that changed below it.",
    "It follows the entry back through copies and moves, and finds it even if it was deleted. With one revision it starts there, and with two it keeps between them; the option limit caps the number of lines.",
  ],
  examples: ["fsvs history /etc/ssh/sshd_config"],
  flags: [JSON_FLAG],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    expectArguments(invocation, 0, 1);
    const { location, paths } = findTargets(invocation);
    const print = terminal.format === "json" ? printJson : printText;
    paged(invocation, () =>
      reading(invocation, location, (wc) => {
        const query = {
          path: paths[0],
          url: chosenUrl(invocation, wc),
          range: flags.revisionRange,
          limit: context.options.isSet("limit") ? context.options.number("limit") : 0,
        };
        withPrivateFolder((folder) =>
          readHistory(wc, query, folder, (line) => print(terminal, line)),
        );
      }),
    );
  },
};
