/**
 * Rewrites patterns for another root, so that they match the same entries below a directory as
 * before.
 */
import { FsvsError } from "../../model/errors.ts";
import { dotted, type Path } from "../../model/path.ts";
import { type Bytes, hexByte } from "../../model/text/bytes.ts";
import { compileGlob, escapeGlob, partsOfGlob } from "./glob.ts";
import { fromRoot, splitModifiers } from "./pattern.ts";
import { expressionAbove, expressionBelow } from "./reroot-expression.ts";

const PCRE = "PCRE:";
const EVERYTHING = "./**";

/** What is left of a shell pattern for the paths in `top`: one for each way to match that far. */
function globsBelow(glob: Bytes, top: Path, ignoreCase: boolean): Bytes[] {
  const andBelow = glob.endsWith("/") && !glob.endsWith("/**/");
  if (andBelow && compileGlob(glob, ignoreCase)(dotted(top))) return [EVERYTHING];
  const parts = partsOfGlob(andBelow ? glob.slice(0, -1) : glob);
  // The NUL keeps a final slash from meaning "and all below".
  const consumesTop = (count: number): boolean =>
    compileGlob(`${parts.slice(0, count).join("")}\0`, ignoreCase)(`${dotted(top)}/\0`);
  const starts = parts.map((part, at) => consumesTop(part.startsWith("**") ? at + 1 : at));
  return parts.flatMap((part, at) => {
    // A star may match nothing, so the rest that starts with it covers the one after it.
    if (!starts[at] || (starts[at - 1] && parts[at - 1]?.startsWith("*"))) return [];
    const rest = parts.slice(at);
    // After "./", two stars and a slash would also match no directory at all.
    const isAnything = /^\*\*+$/.test(part);
    if (isAnything && rest.length === 1) return EVERYTHING;
    if (isAnything && rest[1] === "/" && !starts[at + 2]) rest[1] = "\\/";
    return `./${rest.join("")}${andBelow ? "/" : ""}`;
  });
}

interface Parts {
  readonly modifiers: Bytes;
  /** An absolute pattern is relative here, or undefined if it can match nothing. */
  readonly body: Bytes | undefined;
  readonly ignoreCase: boolean;
}

function takeApart(text: Bytes, roots: readonly Bytes[]): Parts {
  const [{ ignoreCase = false }, body] = splitModifiers(text);
  return {
    modifiers: text.slice(0, text.length - body.length),
    body: body.startsWith("/") ? fromRoot(body, roots) : body,
    ignoreCase,
  };
}

/**
 * The patterns for a working copy at `top` that stand for one of the working copy around it, whose
 * root goes by the names in `roots`. It is undefined if there are no such patterns.
 */
export function patternsBelow(
  text: Bytes,
  top: Path,
  roots: readonly Bytes[],
): Bytes[] | undefined {
  const { modifiers, body, ignoreCase } = takeApart(text, roots);
  if (body === undefined) return [];
  if (body.startsWith(PCRE))
    return expressionBelow(body.slice(PCRE.length), top, ignoreCase)?.map(
      (expression) => modifiers + PCRE + expression,
    );
  if (!body.startsWith("./")) return [text];
  return [...new Set(globsBelow(body, top, ignoreCase))].map((glob) => modifiers + glob);
}

/** The reverse of `patternsBelow`: here `text` and `roots` are of the working copy at `top`. */
export function patternsAbove(
  text: Bytes,
  top: Path,
  roots: readonly Bytes[],
): Bytes[] | undefined {
  const { modifiers, body } = takeApart(text, roots);
  const directory = escapeGlob(dotted(top)).replace(/[\0-\x1f\x7f]/g, (at) => `\\x${hexByte(at)}`);
  if (body === undefined) return [];
  if (body === "") return [`${modifiers.replace(/,[, \t]*$/, "")},${directory}/**`];
  if (body.startsWith("./")) return [modifiers + directory + body.slice(1)];
  if (body.startsWith("INODE:")) return [text];
  const expression = body.startsWith(PCRE) && expressionAbove(body.slice(PCRE.length), top);
  return expression ? [modifiers + PCRE + expression] : undefined;
}

export const unmovablePattern = (text: Bytes, root: Bytes): FsvsError =>
  new FsvsError(
    `the pattern "${text}" of ${root} cannot be rewritten for another root`,
    'replace it with shell patterns, which start with "./": ' +
      'edit what "fsvs ignore dump" prints there, and give that to "fsvs ignore load"',
  );
