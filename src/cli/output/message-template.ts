/** What the editor for a log message starts with. */
import type { LocalChange } from "../../model/change.ts";
import { changeEvent } from "../../model/events.ts";
import { type Bytes, trim } from "../../model/text/bytes.ts";
import { loggable } from "../../model/text/loggable.ts";
import { type LineStyle, statusLine } from "./listings/status-line.ts";
import type { Terminal } from "./terminal.ts";
import { Level } from "./verbosity.ts";

const MOST_LINES = 1000;

const STYLE: LineStyle = {
  level: Level.normal,
  columns: new Set(["changes", "size", "path"]),
  colors: false,
  stackTraces: false,
  unknownSize: "?",
};

/** `count` is the number of all changes, of which a large commit has only some in memory. */
export function messageTemplate(
  terminal: Terminal,
  changes: readonly LocalChange[],
  count: number,
): Bytes {
  const listed = changes
    .slice(0, MOST_LINES)
    .map(changeEvent)
    .map((event) =>
      statusLine(event, loggable(terminal.rawPath(event.path)), STYLE, undefined, loggable),
    );
  const lines = [
    "Write the log message above. These lines are left out of it.",
    "To cancel, leave without a message.",
    ...(listed.length > 0 ? ["", ...listed] : []),
    ...(count > listed.length ? [`and ${count - listed.length} more`] : []),
  ];
  return `\n${lines.map((line) => `${trim(`# ${line}`)}\n`).join("")}`;
}

/**
 * Removes the template's lines, and blank ones at either end. Other lines that start with "#" stay,
 * since a message about a configuration file may well quote one.
 */
export function withoutTemplate(text: Bytes, template: Bytes): Bytes {
  const ours = new Set(template.split("\n").filter((line) => line !== ""));
  const lines = text.split("\n").filter((line) => !ours.has(trim(line)));
  const isText = (line: Bytes): boolean => trim(line) !== "";
  const kept = lines.slice(Math.max(lines.findIndex(isText), 0), lines.findLastIndex(isText) + 1);
  return kept.map((line) => `${line}\n`).join("");
}
