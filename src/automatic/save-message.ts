/** Composes the log message for a save that was given none. */
import { type Bytes, decodeUtf8, hexByte, isUtf8 } from "../model/text/bytes.ts";
import { Change, type LocalChange, REPLACED } from "../model/change.ts";
import { counted } from "../model/text/counted.ts";
import { escapeControls } from "../model/text/escape.ts";
import { parentOf } from "../model/path.ts";

const VERBS = ["add", "change", "delete"] as const;
const SUBJECT_WIDTH = 72;
const MOST_LINES = 50;

const ASPECTS = [
  [Change.mode, "mode"],
  [Change.owner, "owner"],
  [Change.group, "group"],
  [Change.xattrs, "attributes"],
  [Change.hardlink, "hard links"],
  [Change.properties, "properties"],
] as const;

interface Item {
  readonly verb: (typeof VERBS)[number];
  readonly text: Bytes;
}

/** A log message must be UTF-8, and a name must not add lines to it. */
const loggable = (name: Bytes): Bytes =>
  escapeControls(isUtf8(name) ? name : name.replace(/[\x80-\xff]/g, (at) => `\\x${hexByte(at)}`));

function verbOf({ changes }: LocalChange): Item["verb"] {
  if ((changes & REPLACED) === REPLACED) return "change";
  if (changes & (Change.deleted | Change.unversioned)) return "delete";
  return changes & (Change.new | Change.added | Change.copied) ? "add" : "change";
}

/** Names the metadata that changed. Returns nothing if the content changed too. */
function aspectsOf({ changes }: LocalChange): string[] {
  if (changes & (Change.content | Change.maybe | REPLACED)) return [];
  const names = ASPECTS.flatMap(([bit, name]) => (changes & bit ? [name] : []));
  return names.length > 0 ? names : ["time"];
}

/**
 * Leaves out the contents of an added or deleted directory, and directories of which only the time
 * changed.
 */
function itemsOf(changes: readonly LocalChange[]): Item[] {
  const verbs = new Map(changes.map((change) => [change.path, verbOf(change)]));
  return changes.flatMap((change) => {
    const verb = verbOf(change);
    const isDirectory = (change.stat ?? change.entry)?.kind === "directory";
    const aspects = verb === "change" ? aspectsOf(change) : [];
    const isCovered = verb !== "change" && verbs.get(parentOf(change.path)) === verb;
    if (isCovered || (isDirectory && aspects[0] === "time")) return [];
    const name = loggable(change.path) + (isDirectory ? "/" : "");
    return { verb, text: aspects.length > 0 ? `${name} (${aspects.join(", ")})` : name };
  });
}

function sentence(items: readonly Item[], say: (texts: Bytes[]) => Bytes): Bytes {
  const parts = VERBS.flatMap((verb) => {
    const texts = items.filter((item) => item.verb === verb).map(({ text }) => text);
    return texts.length > 0 ? `${verb} ${say(texts)}` : [];
  });
  return parts.join("; ").replace(/^./, (letter) => letter.toUpperCase());
}

const entries = (count: number): string => counted(count, "entry", "entries");

export const firstSaveMessage = (root: Bytes, changes: readonly LocalChange[]): Bytes =>
  `First save of ${loggable(root)}, with ${entries(changes.length)}`;

/**
 * Names the changes in one line if they fit. Otherwise the subject counts them, and a list follows.
 */
export function changesMessage(root: Bytes, changes: readonly LocalChange[]): Bytes {
  const items = itemsOf(changes);
  if (items.length === 0) return `Change the metadata of ${loggable(root)}`;
  const named = sentence(items, (texts) => texts.join(", "));
  if (items.length === 1 || decodeUtf8(named).length <= SUBJECT_WIDTH) return named;
  const lines = items.slice(0, MOST_LINES).map(({ verb, text }) => `${verb} ${text}`);
  const rest = items.length > MOST_LINES ? [`and ${items.length - MOST_LINES} more`] : [];
  return [sentence(items, ({ length }) => entries(length)), "", ...lines, ...rest].join("\n");
}
