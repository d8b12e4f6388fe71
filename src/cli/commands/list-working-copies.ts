import { type Areas, checkNamedAreas } from "../../config/areas.ts";
import type { Location } from "../../config/location.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { decodeUtf8 } from "../../model/text/bytes.ts";
import { escapeControls } from "../../model/text/escape.ts";
import { parseTime } from "../../repo/metadata-properties.ts";
import { isFolder } from "../../sys/filesystem/files.ts";
import { knownLocations, readableStateAt, readableUrls } from "../../working-copy/known.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { workingCopiesOfRoot } from "../arguments/sudo.ts";
import { expectArguments } from "../arguments/usage.ts";
import type { Command } from "../command.ts";
import type { Terminal } from "../output/terminal.ts";
import { shortTime } from "../output/time-text.ts";

interface Row {
  readonly path: Bytes;
  readonly url: Bytes | null;
  readonly revision: number | null;
  readonly date: Bytes | null;
  readonly state: "ok" | "missing" | "unreadable";
}

function rowsOf(areas: Areas, location: Location): Row[] {
  const stored = readableStateAt(areas, location);
  const state = !isFolder(location.root) ? "missing" : stored ? "ok" : "unreadable";
  const blank = { path: location.root, url: null, revision: null, date: null, state } as const;
  const rows = readableUrls(location).map(({ id, url }): Row => {
    const { current = 0, identity } = stored?.urls.get(id) ?? {};
    return { ...blank, url, revision: current || null, date: identity?.date ?? null };
  });
  return rows.length > 0 ? rows : [blank];
}

function cellsOf({ path, url, revision, date, state }: Row): Bytes[] {
  const time = date === null ? "-" : shortTime(parseTime(date));
  const cells = [path, url ?? "-", revision === null ? "-" : `r${revision}`, time];
  return [...cells, ...(state === "ok" ? [] : [state])].map((cell) => escapeControls(cell));
}

/** A screen gets columns, and a pipe tabs. */
function printTable(terminal: Terminal, lines: readonly Bytes[][]): void {
  const widthOf = (cell: Bytes = ""): number => decodeUtf8(cell).length;
  const padded = (cell: Bytes, column: number): Bytes =>
    cell + " ".repeat(Math.max(...lines.map((line) => widthOf(line[column]))) - widthOf(cell));
  for (const cells of lines)
    terminal.line(
      terminal.isScreen ? cells.map(padded).join("  ").replace(/ +$/, "") : cells.join("\t"),
    );
}

export const listWorkingCopiesCommand: Command = {
  name: "list",
  selectedBy: ["working-copies"],
  summary: "Print this machine's working copies",
  usage: ["--working-copies"],
  description: [
    'With --working-copies, it prints a line for each URL of each working copy: the directory, the URL, and the revision and time of its last save or update. "missing" follows if the directory is gone, and "unreadable" if its state cannot be read. No repository is contacted.',
  ],
  examples: ["fsvs list --working-copies"],
  flags: [{ name: "working-copies", summary: "List the working copies instead." }, JSON_FLAG],
  run(invocation) {
    const { context, terminal } = invocation;
    const { areas } = context;
    expectArguments(invocation, 0, 0);
    checkNamedAreas(areas, context.options);
    const rows = knownLocations(areas)
      .sort((a, b) => (a.root < b.root ? -1 : 1))
      .flatMap((location) => rowsOf(areas, location));
    if (terminal.format === "json")
      for (const row of rows) terminal.json({ type: "working-copy", ...row });
    else printTable(terminal, rows.map(cellsOf));
    const ofRoot = workingCopiesOfRoot(areas).sort();
    if (ofRoot.length > 0)
      context.report({
        type: "notice",
        message: `root's working copies are listed only with sudo: ${ofRoot.join(", ")}`,
      });
  },
};
