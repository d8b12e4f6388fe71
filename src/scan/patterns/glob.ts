/** FSVS's shell patterns: `*` within a name, `**` across names, `?` for any byte, and `[a-z]`. */
import { byteFromHex, type Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { matchingLengths, type Token } from "./wildcards.ts";

const ESCAPES: Readonly<Record<string, Bytes>> = { n: "\n", r: "\r", t: "\t" };
const ONE_BYTE = /\\x[\da-fA-F]{2}|\\.|./gs;
const TOKEN = /(?<=\/)\*{2,}\/|\*+|\[[!^]?(?:\\.|[^\\])(?:\\.|[^\]\\])*\]|\\x[\da-fA-F]{2}|\\.|./gs;

function literal(text: Bytes): Bytes {
  if (text.length === 1) return text;
  return text.length === 4
    ? byteFromHex(text.slice(2))
    : (ESCAPES[text.charAt(1)] ?? text.charAt(1));
}

const lowerCase = (text: Bytes): Bytes =>
  text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
const upperCase = (text: Bytes): Bytes =>
  text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());

function characterClass(text: Bytes, ignoreCase: boolean): Token {
  const negated = /^\[[!^]./s.test(text) && text.length > 3;
  const items = text.slice(negated ? 2 : 1, -1).match(ONE_BYTE) ?? [];
  const ranges: [Bytes, Bytes][] = [];
  for (let at = 0; at < items.length; at++) {
    const low = literal(items[at] ?? "");
    const isRange = items[at + 1] === "-" && at + 2 < items.length;
    if (isRange) at += 2;
    const high = literal(items[at] ?? "");
    if (high < low) throw new FsvsError(`the range ${low}-${high} runs backwards`);
    ranges.push([low, high]);
  }
  const holds = (byte: Bytes): boolean => ranges.some(([low, high]) => low <= byte && byte <= high);
  return {
    type: "class",
    accepts: (byte) => (holds(byte) || (ignoreCase && holds(upperCase(byte)))) !== negated,
  };
}

/** Cuts a pattern into its wildcards and single characters. */
export const partsOfGlob = (glob: Bytes): Bytes[] => glob.match(TOKEN) ?? [];

function tokenize(glob: Bytes, ignoreCase: boolean): Token[] {
  return partsOfGlob(glob).map((text): Token => {
    if (text === "[") throw new FsvsError('a "[" has no "]" after it');
    if (text === "\\") throw new FsvsError("it ends in a backslash");
    if (text === "?") return { type: "class", accepts: () => true };
    if (text === "*") return { type: "star" };
    if (text.startsWith("**")) return { type: text.endsWith("/") ? "directories" : "anything" };
    if (text.startsWith("[")) return characterClass(text, ignoreCase);
    return { type: "literal", character: ignoreCase ? lowerCase(literal(text)) : literal(text) };
  });
}

const isWildcard = ({ type }: Token): boolean => type !== "literal";

const textOf = (tokens: readonly Token[]): Bytes =>
  tokens.map((token) => (token.type === "literal" ? token.character : "")).join("");

/** Compiles a test for a whole path. A pattern with a final slash also matches everything below. */
export function compileGlob(glob: Bytes, ignoreCase: boolean): (path: Bytes) => boolean {
  // In FSVS 1.2, a pattern that ends in "/**/" matches nothing; it must not start to hide files.
  const andBelow = glob.endsWith("/") && !glob.endsWith("/**/");
  const all = tokenize(andBelow ? glob.slice(0, -1) : glob, ignoreCase);
  // Compare the literal prefix and suffix first, which rules out most paths cheaply.
  const first = all.findIndex(isWildcard);
  const start = first < 0 ? all.length : first;
  const end = first < 0 || andBelow ? all.length : all.findLastIndex(isWildcard) + 1;
  const prefix = textOf(all.slice(0, start));
  const tokens = all.slice(start, end);
  const suffix = textOf(all.slice(end));

  return (given) => {
    const path = ignoreCase ? lowerCase(given) : given;
    if (!path.startsWith(prefix) || !path.endsWith(suffix)) return false;
    if (path.length < prefix.length + suffix.length) return false;
    const subject = path.slice(prefix.length, path.length - suffix.length);
    return matchingLengths(tokens, subject).some(
      (is, at) => is === 1 && (at === subject.length || (andBelow && subject[at] === "/")),
    );
  };
}

/** Returns a pattern that matches exactly this text. */
export const escapeGlob = (text: Bytes): Bytes => text.replace(/[\\*?[]/g, "\\$&");
