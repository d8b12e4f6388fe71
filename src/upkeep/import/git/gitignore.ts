/** Translates the rules of a .gitignore into patterns that match exactly the same paths. */
import { FsvsError } from "../../../model/errors.ts";
import { dotted, type Path } from "../../../model/path.ts";
import { type Bytes, hexByte } from "../../../model/text/bytes.ts";
import { escapeGlob } from "../../../scan/patterns/glob.ts";
import { IGNORE, parsePattern, type Pattern, TAKE } from "../../../scan/patterns/pattern.ts";

/** A rule that cannot be translated. If `isVoid`, git matches nothing with it either. */
export class UntranslatableRule extends FsvsError {
  readonly isVoid: boolean;

  constructor(cause: Bytes, isVoid: boolean) {
    super(cause);
    this.isVoid = isVoid;
  }
}

const NAMED_CLASSES = new Map([
  ["alnum", /[A-Za-z0-9]/],
  ["alpha", /[A-Za-z]/],
  ["blank", /[ \t]/],
  ["cntrl", /[\0-\x1f\x7f]/],
  ["digit", /[0-9]/],
  ["graph", /[!-~]/],
  ["lower", /[a-z]/],
  ["print", /[ -~]/],
  ["punct", /[!-/:-@[-`{-~]/],
  ["space", /[ \t\n\r]/],
  ["upper", /[A-Z]/],
  ["xdigit", /[0-9A-Fa-f]/],
]);

const ALL_BYTES = Array.from({ length: 255 }, (_, index) => String.fromCharCode(index + 1));
/** A named class, or a byte with the end of a range if it starts one. */
const CLASS_ITEM = /\[:([^\]]*):\]|(?:\\(.)|([^\\]))(?:-(?:\\(.)|([^\]\\])))?/sy;

const hexEscape = (byte: Bytes): Bytes => `\\x${hexByte(byte)}`;

/** Blanks and control characters are spelled out, so that the list survives a dump and a load. */
const literal = (text: Bytes): Bytes => escapeGlob(text).replace(/[\0- \x7f]/g, hexEscape);

/** A pattern for exactly this path. */
export const literalPath = (path: Path): Bytes => literal(dotted(path));

function rangesOf(bytes: readonly Bytes[]): Bytes {
  const runs: [Bytes, Bytes][] = [];
  for (const byte of bytes) {
    const last = runs.at(-1);
    if (last && last[1].charCodeAt(0) + 1 === byte.charCodeAt(0)) last[1] = byte;
    else runs.push([byte, byte]);
  }
  const spell = (byte: Bytes): Bytes => (/[\w./]/.test(byte) ? byte : hexEscape(byte));
  return runs.map(([low, high]) => spell(low) + (low === high ? "" : `-${spell(high)}`)).join("");
}

/** Translates the class whose "[" is at `start`, and returns where it ends. */
function translateClass(glob: Bytes, start: number): [text: Bytes, end: number] {
  const isNegated = /[!^]/.test(glob.charAt(start + 1));
  const tests: ((byte: Bytes) => boolean)[] = [];
  CLASS_ITEM.lastIndex = start + (isNegated ? 2 : 1);
  do {
    const found = CLASS_ITEM.exec(glob);
    if (!found) throw new UntranslatableRule('a "[" has no "]" after it', true);
    const [, name, escapedLow, plainLow = "", escapedHigh, plainHigh] = found;
    const named = name === undefined ? undefined : NAMED_CLASSES.get(name);
    if (name !== undefined && !named)
      throw new UntranslatableRule(`there is no class [:${name}:]`, true);
    const low = escapedLow ?? plainLow;
    const high = escapedHigh ?? plainHigh ?? low;
    tests.push((byte) => named?.test(byte) ?? (byte === low || (low < byte && byte <= high)));
  } while (glob[CLASS_ITEM.lastIndex] !== "]");
  // In git no class matches a slash.
  const listed = ALL_BYTES.filter((byte) =>
    byte === "/" ? isNegated : tests.some((test) => test(byte)),
  );
  if (listed.length === 0) throw new UntranslatableRule("its class matches nothing", true);
  return [`[${isNegated ? "^" : ""}${rangesOf(listed)}]`, CLASS_ITEM.lastIndex + 1];
}

/** Only in a rule with a slash does "**" cross directories, and there only as a whole name. */
function translateGlob(glob: Bytes, hasSlash: boolean): Bytes {
  let result = "";
  for (let at = 0; at < glob.length;) {
    const [token = ""] = /^(\*+|\\.|.)/s.exec(glob.slice(at)) ?? [];
    let [text, end] = [literal(token.slice(-1)), at + token.length];
    if (token === "\\") throw new UntranslatableRule("it ends in a backslash", true);
    if (token === "[") [text, end] = translateClass(glob, at);
    else if (token === "?") text = "[^/]";
    else if (token.startsWith("*")) {
      const isWholeName = (glob[at - 1] ?? "/") === "/" && (glob[end] ?? "/") === "/";
      text = hasSlash && token.length > 1 && isWholeName ? "**" : "*";
    }
    result += text;
    at = end;
  }
  return result;
}

/** Drops the spaces at the end, except one that a backslash protects. */
function withoutFinalSpaces(line: Bytes): Bytes {
  const characters: Bytes[] = line.match(/\\.|./gs) ?? [];
  while (characters.at(-1) === " ") characters.pop();
  return characters.join("");
}

/**
 * Translates one line of the rules for `directory`. Returns undefined for a comment or a blank
 * line. In git the last matching rule wins and here the first, so the results go in reverse order.
 */
export function translateRule(
  line: Bytes,
  directory: Path,
  ignoreCase: boolean,
): Pattern | undefined {
  const [, negation, glob = "", finalSlash] =
    /^(!)?(.*?)(\/)?$/s.exec(withoutFinalSpaces(line)) ?? [];
  if (line.startsWith("#") || glob === "") return undefined;
  if (glob.endsWith("/")) throw new UntranslatableRule("it ends in two slashes", true);
  const hasSlash = glob.includes("/");
  const body = translateGlob(glob.replace(/^\//, ""), hasSlash);
  const text = [
    `group:${negation ? TAKE : IGNORE}`,
    ...(finalSlash ? ["dironly"] : []),
    ...(ignoreCase ? ["insens"] : []),
    `${literalPath(directory)}/${hasSlash ? "" : "**/"}${body}`,
  ].join(",");
  try {
    const pattern = parsePattern(text, []);
    pattern.test();
    return pattern;
  } catch (error) {
    if (!(error instanceof FsvsError)) throw error;
    throw new UntranslatableRule(error.message.replace(/^.*": /s, "as a pattern, "), false);
  }
}
