/**
 * Rewrites a PCRE pattern for another root. That cannot be done for every expression, so this takes
 * those that start with a literal path, or that look only at an entry's own name.
 */
import { dotted, type Path } from "../../model/path.ts";
import { type Bytes, hexByte } from "../../model/text/bytes.ts";
import { compilePcre } from "../../sys/libraries/pcre.ts";

const PART = /\\.|\[\^?\]?(?:\\.|\[:\w+:\]|[^\]\\])*\]|./gs;
const LITERAL = /^(?:\\[^\w]|[^\\.[\]{}()*+?^$|])$/s;
/** These can look at the start of the path, or change how the rest is read. */
const LOOKS_BACK = /\\[AGKQ]|\(\?(?![:=!])|\(\*/;
/** A part that can match no slash. */
const IN_NAME = /^(?:\\[dw]|\\[^\w/]|\[(?:\w-\w|\w)+\]|[^\\./[^])$/s;

interface Expression {
  /** The text that every match starts with. Each character stands for one of `parts`. */
  readonly start: Bytes;
  readonly parts: readonly Bytes[];
}

function parse(source: Bytes): Expression | undefined {
  const parts: Bytes[] = source.replace(/^\^/, "").match(PART) ?? [];
  let depth = 0;
  for (const part of parts) {
    depth += Number(part === "(") - Number(part === ")");
    if (part === "^" || (part === "|" && depth === 0)) return undefined;
  }
  if (LOOKS_BACK.test(source)) return undefined;
  // Every path starts with a dot, so there it needs no backslash.
  const end = parts.findIndex(
    (part, at) =>
      !(LITERAL.test(part) || (at === 0 && part === ".")) || /^[*+?{]/.test(parts[at + 1] ?? ""),
  );
  const literals = end < 0 ? parts : parts.slice(0, end);
  return { start: literals.map((part) => part.slice(-1)).join(""), parts };
}

/** For parts that are ".*" and then a test within one name, returns what follows "./" for them. */
function atAnyDepth(parts: readonly Bytes[]): Bytes | undefined {
  if (parts[0] !== "." || parts[1] !== "*") return undefined;
  const isWholeName = parts[2] === "/";
  const name = parts.slice(isWholeName ? 3 : 2);
  if (/^[*+?{]/.test(name[0] ?? "") || !name.every((part) => IN_NAME.test(part))) return undefined;
  return (isWholeName ? "(?:.*/)?" : ".*") + name.join("");
}

/** Returns no expression if it matches nothing in `top`, and undefined if we cannot tell. */
export function expressionBelow(
  source: Bytes,
  top: Path,
  ignoreCase: boolean,
): Bytes[] | undefined {
  const expression = parse(source);
  if (!expression) return undefined;
  const folded = (text: Bytes): Bytes =>
    ignoreCase ? text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : text;
  const [start, directory] = [folded(expression.start), folded(`${dotted(top)}/`)];
  if (start.startsWith(directory))
    return [`\\./${expression.parts.slice(directory.length).join("")}`];
  if (!directory.startsWith(start)) return [];
  const rest = expression.parts.slice(start.length);
  const below = rest.length === 0 ? "" : atAnyDepth(rest);
  if (below === undefined || /\(\?[=!]/.test(below)) return undefined;
  // Without a "$" at its end, an expression that matches a directory matches all in it.
  const matchesAll = compilePcre(source, ignoreCase)(`${directory}\x01`) && !below.includes("$");
  return [matchesAll ? "\\./" : `\\./${below}`];
}

export function expressionAbove(source: Bytes, top: Path): Bytes | undefined {
  const expression = parse(source);
  if (!expression) return undefined;
  const directory = `${dotted(top)}/`
    .replace(/[\\.[\]{}()*+?^$|]/g, "\\$&")
    .replace(/[\0-\x1f\x7f]/g, (byte) => `\\x${hexByte(byte)}`);
  if (expression.start.startsWith("./")) return directory + expression.parts.slice(2).join("");
  const below = atAnyDepth(expression.parts);
  if (below === undefined || /\(\?[=!]/.test(below)) return undefined;
  const matchesAll = compilePcre(source, false)("./\x01") && !below.includes("$");
  return matchesAll ? directory : directory + below;
}
