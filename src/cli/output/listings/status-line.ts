/** Formats an entry as a status line, exactly as FSVS 1.2 does, or as JSON. */
import type { ChangeSet } from "../../../model/change-set.ts";
import { Change, PERMISSIONS, REPLACED } from "../../../model/change.ts";
import { type Entry, UNKNOWN_SIZE } from "../../../model/entry.ts";
import type { EntryEvent } from "../../../model/events.ts";
import { isDevice } from "../../../model/metadata.ts";
import type { Path } from "../../../model/path.ts";
import type { Bytes } from "../../../model/text/bytes.ts";
import type { JsonObject } from "../json.ts";
import { Level, type Verbosity } from "../verbosity.ts";

/** What only the working copy knows about an entry. */
export interface EntryDetails {
  urls(event: EntryEvent): Bytes[];
  copiedFrom(event: EntryEvent): Bytes | undefined;
  isListed(path: Path): boolean;
  readonly groupWidth: () => number;
}

export interface LineStyle extends Verbosity {
  readonly colors: boolean;
  /** The text to print for a size that is not known. */
  readonly unknownSize: string;
}

export const Color = {
  red: "\x1b[1;31m",
  green: "\x1b[1;32m",
  blue: "\x1b[1;34m",
  reset: "\x1b[0;0m",
} as const;

function firstLetter(changes: ChangeSet): string {
  if (changes & Change.added) return "n";
  if (changes & Change.unversioned) return "d";
  if ((changes & REPLACED) === REPLACED) return "R";
  if (changes & Change.new) return "N";
  return changes & Change.deleted ? "D" : ".";
}

function lastLetter(changes: ChangeSet): string {
  if (changes & (Change.added | Change.unversioned) && (changes & REPLACED) === Change.deleted)
    return "!";
  if (changes & Change.copied) return "+";
  return changes & Change.maybe ? "?" : ".";
}

function statusLetters(changes: ChangeSet, verbose: boolean): string {
  // Content and metadata are compared only for an entry that is and stays in the repository.
  const letter = (bits: ChangeSet, shown: string): string =>
    changes & bits && !(changes & (REPLACED | Change.unversioned)) ? shown : ".";
  const properties = changes & Change.properties ? "P" : ".";
  const metadata = verbose
    ? letter(Change.mtime, "t") + letter(PERMISSIONS, "p") + properties
    : letter(Change.mtime | PERMISSIONS, "m").replace(".", properties);
  const content = changes & Change.conflict ? "x" : letter(Change.content | Change.children, "C");
  return firstLetter(changes) + metadata + content + lastLetter(changes);
}

/** The size to show. Undefined for a kind that has none, or a file that was never fetched. */
export const knownSize = ({ kind, size }: Pick<Entry, "kind" | "size">): bigint | undefined =>
  (kind === "file" || kind === "link") && size !== UNKNOWN_SIZE ? size : undefined;

function sizeText({ kind, size }: EntryEvent, unknown: string): string {
  if (kind === "directory") return "dir";
  if (isDevice(kind)) return "dev";
  return size === UNKNOWN_SIZE ? unknown : String(size);
}

function colorOf(changes: ChangeSet): string {
  if (changes & Change.new) return Color.green;
  if (changes & Change.deleted) return Color.red;
  return changes & (Change.content | Change.children) ? Color.blue : "";
}

/** `path` must be escaped already; `safe` escapes any other text. */
export function statusLine(
  event: EntryEvent,
  path: Bytes,
  { level, columns, colors, unknownSize }: LineStyle,
  details: EntryDetails | undefined,
  safe: (text: Bytes) => Bytes,
): Bytes {
  const cells: Bytes[] = [];
  if (columns.has("changes")) cells.push(statusLetters(event.changes, level >= Level.verbose));
  if (columns.has("size")) cells.push(sizeText(event, unknownSize).padStart(8));
  if (columns.has("group"))
    cells.push((event.group ?? "(none)").padEnd(details?.groupWidth() ?? 0));
  // The columns before the path end in two blanks, and those after it start with two.
  cells.push(columns.has("path") ? path : "");
  const upToPath = cells.splice(0).join("  ");
  // As in FSVS 1.2, the colour ends with the path.
  cells.push(colors ? colorOf(event.changes) + upToPath + Color.reset : upToPath);
  if (columns.has("copyfrom") && event.changes & Change.copied) {
    const source = details?.copiedFrom(event);
    cells.push(source === undefined ? "(inherited)" : `(copied from ${safe(source)})`);
  }
  if (columns.has("url") || columns.has("urls")) {
    const urls = details?.urls(event) ?? [];
    cells.push(safe(urls.slice(0, columns.has("urls") ? undefined : 1).join("  ")) || "(none)");
  }
  return cells.join("  ");
}

const MARKS =
  Change.properties | Change.added | Change.unversioned | Change.copied | Change.conflict;

const STATES: Readonly<Record<string, string>> = {
  n: "added",
  d: "unversioned",
  R: "replaced",
  N: "new",
  D: "deleted",
};

export function entryObject({ kind, size, changes }: EntryEvent, path: Bytes): JsonObject {
  // A new or deleted entry has no content or metadata to compare.
  const relevant = changes & REPLACED ? changes & (REPLACED | MARKS) : changes;
  return {
    type: "entry",
    path,
    kind,
    size: knownSize({ kind, size }),
    status: STATES[firstLetter(changes)] ?? (changes === 0 ? "unchanged" : "changed"),
    changes: Object.entries(Change).flatMap(([name, bit]) => (relevant & bit ? [name] : [])),
    flags: statusLetters(changes, true),
  };
}
