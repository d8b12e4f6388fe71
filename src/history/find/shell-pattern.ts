/** Patterns as in find(1): only `*`, `?`, `[...]` and `\` are special, and `*` matches a slash. */
import { type Bytes, decodeUtf8 } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { matchingLengths, type Token } from "../../scan/patterns/wildcards.ts";

const TOKEN = /\*+|\?|\[([!^]?)(\]?(?:\[:\w+:\]|\\.|[^\]\\])*)(?<!\[[!^]?)\]|\\?(.)/gsu;
const MEMBER = /\[:(\w+):\]|\\?(.)(?:-\\?(.))?/gsu;

const CLASSES: Readonly<Record<string, RegExp>> = {
  alnum: /[0-9A-Za-z]/,
  alpha: /[A-Za-z]/,
  blank: /[ \t]/,
  cntrl: /[\0-\x1f\x7f]/,
  digit: /[0-9]/,
  graph: /[!-~]/,
  lower: /[a-z]/,
  print: /[ -~]/,
  punct: /[!-/:-@[-`{-~]/,
  space: /[ \t-\r]/,
  upper: /[A-Z]/,
  xdigit: /[0-9A-Fa-f]/,
};

type CharacterTest = (character: string) => boolean;

/** The test for one class, range or character between brackets. */
function memberTest([, name, first = "", last = first]: RegExpMatchArray): CharacterTest {
  if (name !== undefined) {
    const known = Object.hasOwn(CLASSES, name) ? CLASSES[name] : undefined;
    if (!known) throw new FsvsError(`there is no class [:${name}:]`);
    return (character) => known.test(character);
  }
  if (last < first) throw new FsvsError("it has a range that runs backwards");
  return (character) => first <= character && character <= last;
}

function tokenOf([text, negation, set, plain]: RegExpMatchArray, ignoreCase: boolean): Token {
  if (set === undefined && plain === undefined)
    return text === "?" ? { type: "class", accepts: () => true } : { type: "anything" };
  const members =
    set === undefined
      ? [(character: string) => character === plain]
      : Array.from(set.matchAll(MEMBER), memberTest);
  const holds: CharacterTest = (character) => members.some((test) => test(character));
  const holdsInAnyCase: CharacterTest = (character) =>
    [character, character.toLowerCase(), character.toUpperCase()].some(holds);
  return {
    type: "class",
    accepts: (character) => (ignoreCase ? holdsInAnyCase : holds)(character) !== Boolean(negation),
  };
}

export function compileShellPattern(
  pattern: Bytes,
  ignoreCase: boolean,
): (subject: Bytes) => boolean {
  if (/(^|[^\\])(\\\\)*\\$/.test(pattern)) throw new FsvsError("it ends in a backslash");
  const tokens = Array.from(decodeUtf8(pattern).matchAll(TOKEN), (found) =>
    tokenOf(found, ignoreCase),
  );
  return (subject) => matchingLengths(tokens, Array.from(decodeUtf8(subject))).at(-1) === 1;
}
