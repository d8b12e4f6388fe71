/** One grouping pattern: modifiers, then a shell pattern, `PCRE:`, `DEVICE:` or `INODE:`. */
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError, inContext } from "../../model/errors.ts";
import { lazy } from "../../model/lazy.ts";
import { MAX_PATTERN_BYTES } from "../../model/limits.ts";
import type { FileStat } from "../../model/metadata.ts";
import { compilePcre } from "../../sys/libraries/pcre.ts";
import { compileGlob, escapeGlob } from "./glob.ts";

export const IGNORE = "ignore";
export const TAKE = "take";

/** `stat` and `parent` may cost a system call, so a pattern tests the path first. */
export interface Candidate {
  /** Starts with "./". */
  readonly path: Bytes;
  readonly stat: FileStat;
  readonly parent: FileStat;
}

type Test = (candidate: Candidate) => boolean;

export interface Pattern {
  /** As it is stored and dumped, which always names the group. */
  readonly text: Bytes;
  readonly group: Bytes;
  /** Whether it can start or stop matching while the entry's directory stays the same. */
  readonly looksAtMode: boolean;
  /** It is absolute, and can match nothing in this working copy. */
  readonly outside: boolean;
  /** Compiles at the first call; a clean status never needs to. */
  readonly test: () => Test;
}

interface Modifiers {
  group?: Bytes;
  ignoreCase?: boolean;
  directoriesOnly?: boolean;
  mode?: readonly [mask: number, value: number];
}

/** A word and its value, up to a comma, the end, or the start of the pattern proper. */
const MODIFIER = /^([a-z][a-z-]*)(?::([^,./]*))?(,[, \t]*|$|(?=\.?\/|[A-Z]+:))/;
const BODY = /^(\.?\/|PCRE:|DEVICE:|INODE:)./s;
const NUMBER = "(0x[\\da-fA-F]+|\\d+)";

const cNumber = (text: string): bigint => BigInt(/^0[0-7]+$/.test(text) ? `0o${text}` : text);

function modeModifier(value: Bytes): [number, number] {
  const [, mask, wanted] = /^(0*[0-7]{1,6}):(0*[0-7]{1,6})$/.exec(value) ?? [];
  if (mask === undefined || wanted === undefined)
    throw new FsvsError("write a mode as mode:MASK:VALUE, in octal");
  if (parseInt(wanted, 8) & ~parseInt(mask, 8)) {
    throw new FsvsError(
      `the value ${wanted} has bits outside the mask ${mask}, so it can never match`,
    );
  }
  return [parseInt(mask, 8), parseInt(wanted, 8)];
}

/** A modifier may be shortened; the first that fits is meant. */
function addModifier(modifiers: Modifiers, word: Bytes, value: Bytes | undefined): void {
  const is = (...names: string[]): boolean => names.some((name) => name.startsWith(word));
  const setGroup = (group: Bytes): void => {
    if (modifiers.group !== undefined) throw new FsvsError("it names more than one group");
    if (!/^\w+$/.test(group)) throw new FsvsError("a group's name has only letters, digits and _");
    modifiers.group = group;
  };
  if (value !== undefined && is("group")) setGroup(value);
  else if (value !== undefined && is("mode")) modifiers.mode = modeModifier(value);
  else if (value !== undefined) throw new FsvsError(`there is no modifier "${word}:"`);
  else if (is(TAKE)) setGroup(TAKE);
  else if (is(IGNORE)) setGroup(IGNORE);
  else if (is("insens", "nocase")) modifiers.ignoreCase = true;
  else if (is("dironly", "dir-only")) modifiers.directoriesOnly = true;
  else throw new FsvsError('a pattern starts with "./", "/", "PCRE:", "DEVICE:" or "INODE:"');
}

/** Takes the modifiers off the front of a pattern. */
export function splitModifiers(text: Bytes): [Modifiers, body: Bytes] {
  const modifiers: Modifiers = {};
  let rest = text;
  for (let found = MODIFIER.exec(rest); found; found = MODIFIER.exec(rest)) {
    const [taken, word = "", value] = found;
    addModifier(modifiers, word, value);
    rest = rest.slice(taken.length);
  }
  return [modifiers, rest];
}

function deviceTest(text: Bytes): Test {
  const [, relation = "", major, minor] =
    new RegExp(`^([<=>]{0,2})${NUMBER}(?::${NUMBER})?$`).exec(text) ?? [];
  if (major === undefined) throw new FsvsError("write DEVICE:[<|<=|>|>=]MAJOR[:MINOR]");
  const wantedMajor = Number(cNumber(major));
  const wantedMinor = minor === undefined ? undefined : Number(cNumber(minor));
  return ({ stat, parent }) => {
    // A mount point counts as part of the filesystem around it, so that it is restored.
    const { deviceMajor, deviceMinor } = stat.kind === "directory" ? parent : stat;
    const order =
      deviceMajor - wantedMajor || (wantedMinor === undefined ? 0 : deviceMinor - wantedMinor);
    if (order === 0) return relation === "" || relation.includes("=");
    return relation.includes(order < 0 ? "<" : ">");
  };
}

function inodeTest(text: Bytes): Test {
  const numbers = new RegExp(`^${NUMBER}:${NUMBER}:${NUMBER}$`).exec(text)?.slice(1).map(cNumber);
  if (!numbers) throw new FsvsError("write INODE:MAJOR:MINOR:INODE");
  const [major, minor, inode] = numbers;
  return ({ stat }) =>
    stat.inode === inode &&
    stat.deviceMajor === Number(major) &&
    stat.deviceMinor === Number(minor);
}

/** An absolute pattern as one from the root, which goes by any of the names in `roots`. */
export function fromRoot(glob: Bytes, roots: readonly Bytes[]): Bytes | undefined {
  const root = roots
    .flatMap((name) => (name === "/" ? [""] : [name, escapeGlob(name)]))
    .find((name) => glob.startsWith(`${name}/`));
  if (root !== undefined) return `.${glob.slice(root.length)}`;
  return glob.startsWith("/**") ? `.${glob}` : undefined;
}

function bodyTest(body: Bytes, ignoreCase: boolean, roots: readonly Bytes[]): Test {
  if (body === "") return () => true;
  if (body.startsWith("DEVICE:")) return deviceTest(body.slice("DEVICE:".length));
  if (body.startsWith("INODE:")) return inodeTest(body.slice("INODE:".length));
  // An absolute pattern that lies outside is compiled as it is, and so matches nothing.
  const matches = body.startsWith("PCRE:")
    ? compilePcre(body.slice("PCRE:".length), ignoreCase)
    : compileGlob((body.startsWith("/") && fromRoot(body, roots)) || body, ignoreCase);
  return ({ path }) => matches(path);
}

const shortened = (text: Bytes): Bytes => (text.length > 200 ? `${text.slice(0, 200)}...` : text);
const contextOf = (text: Bytes): Bytes => `bad pattern "${shortened(text)}"`;

function refuseRelativePath(modifiers: Bytes, path: Bytes): never {
  const spelled = (start: string): Bytes => `'${modifiers}${start}${shortened(path)}'`;
  const anywhere = spelled(path.startsWith("**") ? "./" : path.startsWith("*") ? "./*" : "./**/");
  throw new FsvsError(
    'a path in a pattern starts with "./", which is the root of the working copy',
    path.includes("/") || path.startsWith("**")
      ? `write ${spelled("./")}`
      : `write ${anywhere} for every directory, or ${spelled("./")} for the root alone`,
  );
}

/**
 * Refuses what `parsePattern` would read in a way that was hardly meant, such as "t/*.log" as the
 * modifier "take" and an absolute path. Stored lists may hold such patterns, and are not checked.
 */
export function checkNewPattern(text: Bytes): void {
  const [, modifiers = "", last = ""] =
    /^((?:[a-z-]+(?::[\w:]*)?,[, \t]*)*)(.*)$/s.exec(text) ?? [];
  inContext(contextOf(text), () => {
    splitModifiers(modifiers);
    if (/^[a-z]+:[^,.]*\//.test(last) && MODIFIER.test(last) && !/[A-Z]+:/.test(last)) {
      throw new FsvsError(
        'the value of a modifier cannot hold a "/"',
        "a group's name has only letters, digits and _, and a comma ends it",
      );
    }
    // The manual of FSVS 1.2 has "t./x" for "take,./x".
    const hasStart = /^(\/|\.\.?(\/|$)|[a-z-]*(\.\/|[A-Z]+:))/.test(last);
    const isModifier = modifiers === "" ? /^(dir-?only$|[a-z]+:)/ : /^[a-z-]*($|:)/;
    if (!hasStart && !isModifier.test(last) && last !== "") refuseRelativePath(modifiers, last);
    const [{ mode }] = splitModifiers(text);
    if (mode && mode[0] > 0o7777)
      throw new FsvsError("the mask of a mode is at most 07777", 'for directories, use "dironly"');
  });
}

export function parsePattern(text: Bytes, roots: readonly Bytes[]): Pattern {
  const context = contextOf(text);
  return inContext(context, () => {
    const [{ group, ignoreCase = false, directoriesOnly, mode }, body] = splitModifiers(text);
    // Modifiers do not count, since one is added when the pattern is stored.
    if (body.length > MAX_PATTERN_BYTES)
      throw new FsvsError(`it is longer than ${MAX_PATTERN_BYTES} bytes`);
    const isComplete = body === "" ? directoriesOnly || mode : BODY.test(body);
    if (!isComplete) {
      throw new FsvsError(
        'it needs "./", "/", "PCRE:", "DEVICE:" or "INODE:", and something after that',
      );
    }
    const compile = (): Test => {
      const test = inContext(context, () => bodyTest(body, ignoreCase, roots));
      return (candidate) =>
        test(candidate) &&
        (!directoriesOnly || candidate.stat.kind === "directory") &&
        (!mode || (candidate.stat.mode & mode[0]) === mode[1]);
    };
    return {
      text: group === undefined ? `group:${IGNORE},${text}` : text,
      group: group ?? IGNORE,
      looksAtMode: mode !== undefined,
      outside: body.startsWith("/") && fromRoot(body, roots) === undefined,
      test: lazy(compile),
    };
  });
}
