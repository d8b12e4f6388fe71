/** Who changed the paths of a revision, as `fsvs watch` saw it. */
import { ancestorsOf, inTreeOrder, type Path } from "./path.ts";
import { byteFromHex, type Bytes, hexByte } from "./text/bytes.ts";

/** The revision property. docs/repository-format.md gives its form. */
export const CHANGED_BY = "fsvs:changed-by";

/** Every `log` fetches the property, so it must stay small however large the revision is. */
export const MOST_CHANGED_BY_BYTES = 32 * 1024;

/** A process that changed a path. With neither field, it ended before it could be identified. */
export interface Changer {
  readonly program: Bytes | undefined;
  /** The account that logged in, whatever sudo or su made of it since. A service has none. */
  readonly user: Bytes | undefined;
}

export const UNKNOWN_CHANGER: Changer = { program: undefined, user: undefined };

/**
 * The changers of each path. A path starts at the repository's root, has no slash in front, and is
 * spelled as it is stored. One that ends in a slash stands for all that the revision changed at or
 * below it. Look paths up with `changersOf`.
 */
export type ChangedBy = ReadonlyMap<Path, readonly Changer[]>;

const escape = (text: Bytes = ""): string =>
  text.replace(/[^ -$&-~]/g, (byte) => `%${hexByte(byte)}`);

const unescape = (text: string): Bytes =>
  text.replace(/%([0-9a-f]{2})/gi, (_, hex: string) => byteFromHex(hex));

const fieldsOf = ({ program, user }: Changer): string => `${escape(program)}\t${escape(user)}`;

/** Drops repeats, and keeps the order. */
export const distinctChangers = (changers: Iterable<Changer>): Changer[] => [
  ...new Map(Array.from(changers, (changer) => [fieldsOf(changer), changer])).values(),
];

/** Replaces the paths of each subtree that has the same changers throughout by one for them all. */
function summarized(changed: ChangedBy): ChangedBy {
  const MIXED = null;
  const shared = new Map<Path, string | typeof MIXED>();
  for (const [path, changers] of changed) {
    const key = changers.map(fieldsOf).sort().join("\n");
    for (const top of [...ancestorsOf(path), path])
      shared.set(top, shared.has(top) && shared.get(top) !== key ? MIXED : key);
  }
  const summary = new Map<Path, readonly Changer[]>();
  for (const [path, changers] of changed) {
    const top = ancestorsOf(path).find((above) => shared.get(above) !== MIXED);
    summary.set(top === undefined ? path : `${top}/`, changers);
  }
  return summary;
}

interface Line {
  readonly fields: string;
  readonly text: string;
}

const linesOf = (changed: ChangedBy): Line[] =>
  inTreeOrder(changed, ([path]) => path).flatMap(([path, changers]) =>
    distinctChangers(changers)
      .map(fieldsOf)
      .map((fields) => ({ fields, text: `${fields}\t${escape(path)}\n` })),
  );

/** Keeps as many lines as fit. Each changer's first line has priority, so that nobody drops out. */
function shortened(lines: readonly Line[]): Line[] {
  const firsts = new Map(lines.toReversed().map((line) => [line.fields, line]));
  const kept = new Set<Line>();
  let room = MOST_CHANGED_BY_BYTES;
  for (const line of [...firsts.values(), ...lines]) {
    if (kept.has(line) || line.text.length > room) continue;
    kept.add(line);
    room -= line.text.length;
  }
  return lines.filter((line) => kept.has(line));
}

/**
 * `changed` must have every path that the revision changes, with an empty list where nobody was
 * seen. Otherwise a line for a whole directory could blame somebody for the missing ones.
 */
export function encodeChangedBy(changed: ChangedBy): Bytes {
  const textOf = (lines: readonly Line[]): Bytes => lines.map(({ text }) => text).join("");
  const whole = textOf(linesOf(changed));
  if (whole.length <= MOST_CHANGED_BY_BYTES) return whole;
  return textOf(shortened(linesOf(summarized(changed))));
}

/** Anyone who can commit can write the property, so lines that make no sense are passed over. */
export function decodeChangedBy(text: Bytes | undefined): ChangedBy {
  const changed = new Map<Path, Changer[]>();
  const lines = (text ?? "").slice(0, MOST_CHANGED_BY_BYTES).split(/\r?\n/);
  // What follows the last line end may have been cut short, and would name another path.
  for (const line of lines.slice(0, -1)) {
    const [program, user, path] = line.split("\t").map(unescape);
    if (path === undefined) continue;
    const changers = changed.get(path) ?? [];
    changers.push({ program: program || undefined, user: user || undefined });
    changed.set(path, changers);
  }
  return changed;
}

/**
 * Returns who changed a path that the revision changes; none if there is no record. The path may
 * have a slash in front, as in Subversion's log.
 */
export function changersOf(changed: ChangedBy, stored: Path): readonly Changer[] {
  const path = stored.replace(/^\//, "");
  const keys = [path, ...[...ancestorsOf(path), path].map((top) => `${top}/`)];
  return keys.map((key) => changed.get(key)).find((found) => found !== undefined) ?? [];
}

/** Everybody whom the record names, once each. */
export const allChangers = (changed: ChangedBy): Changer[] =>
  distinctChangers([...changed.values()].flat());

/** A program chooses its own name, so one such as "vi, by bob" is put in quotes. */
export function programText({ program }: Changer): Bytes {
  if (program === undefined) return "unknown";
  return /[,;()"]/.test(program) || program === "unknown"
    ? `"${program.replaceAll('"', "'")}"`
    : program;
}

/** Such as "vim, by ann", "dhclient" or "unknown". The names may hold control characters. */
export const changerText = (changer: Changer): Bytes =>
  programText(changer) + (changer.user === undefined ? "" : `, by ${changer.user}`);

/** Such as "vim, by ann; chmod, by bob". */
export const changersText = (changers: readonly Changer[]): Bytes =>
  changers.map(changerText).join("; ");
