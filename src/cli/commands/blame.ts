import { blame, type BlamedLine, type LineOrigin } from "../../history/blame.ts";
import { cached } from "../../model/lazy.ts";
import { dotted, type Path } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { paintFor } from "../output/diffs/colors.ts";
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

const placeText = (path: Bytes): Bytes => (path.startsWith("/") ? path : dotted(path));

function printText(terminal: Terminal, path: Path, lines: readonly BlamedLine[]): void {
  const paint = paintFor(terminal);
  const cellsOf = cached((origin: LineOrigin | undefined): Bytes[] => {
    if (!origin) return ["*", "unsaved", "", ""];
    const { revision, changers } = origin;
    return [
      `r${revision.number}`,
      localDate(revision),
      personText(revision) + changersSuffix(changers).slice(1),
      origin.path === path ? "" : placeText(origin.path),
    ].map((cell) => oneLine(terminal, cell));
  });
  const origins = [...new Set(lines.map(({ origin }) => origin))];
  const widthOf = cached((column: number) =>
    origins.reduce((most, origin) => Math.max(most, cellsOf(origin)[column]?.length ?? 0), 0),
  );
  const prefixOf = cached((origin: LineOrigin | undefined): Bytes => {
    const [number = "", ...rest] = cellsOf(origin)
      .map((cell, column) => cell.padEnd(widthOf(column)))
      .filter((cell) => cell !== "");
    return `${paint("revision", number)}  ${paint("faint", rest.join("  "))}`;
  });
  const digits = String(lines.length).length;
  lines.forEach(({ origin, text }, at) =>
    terminal.line(
      `${prefixOf(origin)}  ${String(at + 1).padStart(digits)}) ${terminal.safe(text, "\t")}`,
    ),
  );
}

function printJson(terminal: Terminal, lines: readonly BlamedLine[]): void {
  lines.forEach(({ origin, text }, at) =>
    terminal.json({
      type: "line",
      line: at + 1,
      text,
      ...(origin ? revisionFields(origin.revision) : { revision: null }),
      path: origin?.path,
      ...changersField(origin?.changers),
    }),
  );
}

export const blameCommand: Command = {
  name: "blame",
  summary: "Show the revision that brought each line of a file",
  usage: ["[-r REV] [--json] [-u NAME] FILE"],
  description: [
    "Prints each line with the revision that last changed it, its date and its author, and with the program and the person if watch recorded them. It takes the file as it is on disk, where a * marks an unsaved line, or as it was in the given revision. A deleted file is taken as it last was.",
    "It follows the file back through copies and moves, and shows the earlier name. Each version goes through its update pipe, so an encrypted file needs its key.",
  ],
  examples: ["fsvs blame /etc/ssh/sshd_config"],
  flags: [JSON_FLAG],
  run(invocation) {
    const { terminal, flags } = invocation;
    expectArguments(invocation, 1, 1);
    const { location, paths } = findTargets(invocation);
    const [path] = paths;
    const lines = reading(invocation, location, (wc) =>
      blame(wc, { path, url: chosenUrl(invocation, wc), revision: flags.revision }),
    );
    if (terminal.format === "json") printJson(terminal, lines);
    else paged(invocation, () => printText(terminal, path, lines));
  },
};
