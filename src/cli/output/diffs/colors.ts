import type { Options } from "../../../config/options.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import type { Terminal } from "../terminal.ts";

const CODES = {
  revision: "33",
  heading: "1",
  hunk: "36",
  added: "32",
  removed: "31",
  path: "35",
  faint: "2",
} as const;

export type Role = keyof typeof CODES;

/** Colours text that is already safe to print. A pager needs each line to end its own colour. */
export type Paint = (role: Role, text: Bytes) => Bytes;

export const NO_PAINT: Paint = (_role, text) => text;

export const PAINT: Paint = (role, text) => `\x1b[${CODES[role]}m${text}\x1b[m`;

export const paintFor = (terminal: Terminal): Paint => (terminal.hasColors ? PAINT : NO_PAINT);

export const wantsPlainDiffs = (options: Options): boolean =>
  ["no", "off", "false"].includes(options.text("colordiff"));

const ROLES: Readonly<Record<string, Role>> = { "+": "added", "-": "removed", "@": "hunk" };

export function paintDiffLine(paint: Paint, line: Bytes): Bytes {
  const role = ROLES[line.charAt(0)];
  return role ? paint(role, line) : line;
}
