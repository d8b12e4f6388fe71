/** Composes the log message for a save that was given none. */
import { type Bytes, decodeUtf8 } from "../model/text/bytes.ts";
import { Change, type LocalChange, REPLACED } from "../model/change.ts";
import {
  type Changer,
  distinctChangers,
  programText,
  UNKNOWN_CHANGER,
} from "../model/changed-by.ts";
import { counted } from "../model/text/counted.ts";
import { loggable } from "../model/text/loggable.ts";
import { parentOf, type Path, ROOT } from "../model/path.ts";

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
  /** Who changed the entry, or anything in an added or deleted directory. */
  readonly changers: Set<Changer>;
}

/** Returns who changed a path, as far as that was seen. */
export type ChangersAt = (path: Path) => readonly Changer[];

const MOST_NAMED = 3;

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
function itemsOf(changes: readonly LocalChange[], changersAt: ChangersAt): Item[] {
  const items: Item[] = [];
  const directories = new Map<Path, Item>();
  for (const change of changes) {
    const verb = verbOf(change);
    const isDirectory = (change.stat ?? change.entry)?.kind === "directory";
    const aspects = verb === "change" ? aspectsOf(change) : [];
    if (isDirectory && aspects[0] === "time") continue;
    let item = verb === "change" ? undefined : directories.get(parentOf(change.path));
    if (item?.verb !== verb) {
      const name = loggable(change.path) + (isDirectory ? "/" : "");
      const text = aspects.length > 0 ? `${name} (${aspects.join(", ")})` : name;
      item = { verb, text, changers: new Set() };
      items.push(item);
    }
    if (isDirectory) directories.set(change.path, item);
    for (const changer of changersAt(change.path)) item.changers.add(changer);
  }
  return items;
}

const few = (texts: readonly Bytes[]): readonly Bytes[] =>
  texts.length > MOST_NAMED ? [...texts.slice(0, MOST_NAMED), "..."] : texts;

/** Such as " (vim, chmod, by ann; dhclient)", or nothing if there are no changers. */
function credit(changers: Iterable<Changer>): Bytes {
  const all = distinctChangers(changers);
  // People come first, so that a shortened list drops services and unknown processes.
  const users = [...new Set([...all.flatMap(({ user }) => user ?? []), undefined])];
  const parts = users.flatMap((user) => {
    const programs = all.flatMap((it) => (it.user === user ? programText(it) : []));
    const person = user === undefined ? [] : [`by ${user}`];
    return programs.length > 0 ? [...few(programs), ...person].join(", ") : [];
  });
  return parts.length > 0 ? ` (${loggable(few(parts).join("; "))})` : "";
}

function sentence(items: readonly Item[], say: (texts: Bytes[]) => Bytes): Bytes {
  const parts = VERBS.flatMap((verb) => {
    const texts = items.filter((item) => item.verb === verb).map(({ text }) => text);
    return texts.length > 0 ? `${verb} ${say(texts)}` : [];
  });
  return parts.join("; ").replace(/^./, (letter) => letter.toUpperCase());
}

const entries = (count: number): string => counted(count, "entry", "entries");

export const firstSaveMessage = (root: Bytes, count: number): Bytes =>
  `First save of ${loggable(root)}, with ${entries(count)}`;

/**
 * Names the changes in one line if they fit. Otherwise the subject counts them, and a list follows.
 * `changes` must be in tree order.
 */
export function changesMessage(
  root: Bytes,
  changes: readonly LocalChange[],
  changersAt: ChangersAt = () => [],
): Bytes {
  const found = itemsOf(changes, changersAt);
  if (found.length === 0)
    return `Change the metadata of ${loggable(root)}${credit(changersAt(ROOT))}`;
  // Beside entries with a name to them, one without would seem to be by the same person.
  if (found.some(({ changers }) => changers.size > 0))
    for (const { changers } of found) if (changers.size === 0) changers.add(UNKNOWN_CHANGER);
  const everybody = credit(found.flatMap(({ changers }) => [...changers]));
  const isShared = everybody === "" || found.every((it) => credit(it.changers) === everybody);
  const items = isShared
    ? found
    : found.map((item) => ({ ...item, text: item.text + credit(item.changers) }));

  const named = sentence(items, (texts) => texts.join(", "));
  if (items.length === 1 || decodeUtf8(named).length <= SUBJECT_WIDTH)
    return isShared ? named + everybody : named;
  const lines = items.slice(0, MOST_LINES).map(({ verb, text }) => `${verb} ${text}`);
  const rest = items.length > MOST_LINES ? [`and ${items.length - MOST_LINES} more`] : [];
  const subject = sentence(items, ({ length }) => entries(length)) + everybody;
  return [subject, "", ...lines, ...rest].join("\n");
}
