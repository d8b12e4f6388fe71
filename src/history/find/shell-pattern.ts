/** Patterns as in find(1): only `*`, `?`, `[...]` and `\` are special, and `*` matches a slash. */
import { decodeUtf8, type Bytes } from "../../model/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { loadVendor } from "../../sys/vendor.ts";

const PRIVATE_USE = 0xe000;
const TOKEN = /\*+|\?|\[([!^]?)(\]?(?:\[:\w+:\]|\\.|[^\]\\])*)(?<!\[[!^]?)\]|\\?(.)/gs;
const MEMBER = /\[:(\w+):\]|\\?(.)(?:-\\?(.))?/gs;

/** As pairs of the first and the last character. */
const CLASSES: Readonly<Record<string, string>> = {
  alnum: "09AZaz",
  alpha: "AZaz",
  blank: "  \t\t",
  cntrl: "\x01\x1f\x7f\x7f",
  digit: "09",
  graph: "!~",
  lower: "az",
  print: " ~",
  punct: "!/:@[`{~",
  space: "  \t\r",
  upper: "AZ",
  xdigit: "09AFaf",
};

/**
 * micromatch has more syntax than find, and rules for slashes, dots and line ends. So all ASCII
 * but letters and digits moves to a private range, in pattern and subject alike.
 */
const masked = (text: string): string =>
  text.replace(/[\0-/:-@[-`{-\x7f]/g, (found) =>
    String.fromCharCode(PRIVATE_USE + found.charCodeAt(0)),
  );

function range(first: string, last: string): string {
  if (last < first) throw new FsvsError("it has a range that runs backwards");
  let ascii = "";
  for (let code = first.charCodeAt(0); code <= Math.min(last.charCodeAt(0), 0x7f); code++)
    ascii += String.fromCharCode(code);
  if (last <= "\x7f") return masked(ascii);
  return `${masked(ascii)}${first > "\x7f" ? first : "\x80"}-${last}`;
}

const members = (text: string): string =>
  text.replace(MEMBER, (_, name: string | undefined, first: string, last: string | undefined) => {
    if (name === undefined) return range(first, last ?? first);
    const pairs = Object.hasOwn(CLASSES, name) ? CLASSES[name] : undefined;
    if (pairs === undefined) throw new FsvsError(`there is no class [:${name}:]`);
    return pairs.replace(/(.)(.)/gs, (_pair, from: string, to: string) => range(from, to));
  });

export function compileShellPattern(pattern: Bytes, nocase: boolean): (subject: Bytes) => boolean {
  if (/(^|[^\\])(\\\\)*\\$/.test(pattern)) throw new FsvsError("it ends in a backslash");
  const { makeRe } = loadVendor("micromatch") as typeof import("./micromatch.vendor.ts");
  const source = decodeUtf8(pattern).replace(
    TOKEN,
    (token, not: string | undefined, set: string | undefined, plain: string | undefined) => {
      if (set !== undefined) return `[${not ? "^" : ""}${members(set)}]`;
      return plain === undefined ? token.charAt(0) : masked(plain);
    },
  );
  // A first letter lets * match the empty text too.
  const expression = makeRe(`x${source}`, { nocase, literalBrackets: false, fastpaths: false });
  return (subject) => expression.test(`x${masked(decodeUtf8(subject))}`);
}
