/** The tests of `fsvs find`, spelled as in find(1). */
import { type Bytes, decodeUtf8 } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import type { Kind } from "../../model/metadata.ts";
import { dotted, nameOf, type Path } from "../../model/path.ts";
import { compilePcre } from "../../sys/libraries/pcre.ts";
import { loadVendor } from "../../sys/libraries/vendor.ts";
import { compileShellPattern } from "./shell-pattern.ts";
import type { StoredNode } from "./stored-node.ts";

export type Test = (node: StoredNode) => boolean;
type TextTest = (text: Bytes) => boolean;

export interface Criterion {
  readonly name: string;
  /** What its value is called in help. Undefined for a test that takes no value. */
  readonly value?: string;
  readonly summary: string;
  /** `shown` spells a path as it will be printed. */
  readonly compile: (value: Bytes, shown: (path: Path) => Bytes) => Test;
}

/** Parses "N" for exactly N, "+N" for more, or "-N" for less. */
function comparison(text: Bytes, hint: string): (value: bigint) => boolean {
  const [, sign, digits] = /^([+-]?)(\d{1,19})$/.exec(text) ?? [];
  if (digits === undefined) throw new FsvsError("it is not a number", hint);
  const limit = BigInt(digits);
  if (sign === "+") return (value) => value > limit;
  if (sign === "-") return (value) => value < limit;
  return (value) => value === limit;
}

function sizeTest(text: Bytes): Test {
  const units: Record<string, number> = { c: 0, w: 1, b: 9, k: 10, K: 10, M: 20, G: 30 };
  const shift = units[text.slice(-1)];
  const unit = 1n << BigInt(shift ?? 9);
  const matches = comparison(
    shift === undefined ? text : text.slice(0, -1),
    "write a size as [+|-]N and then c for bytes, k, M or G; such as +10k",
  );
  return ({ size }) => size !== undefined && matches((size + unit - 1n) / unit);
}

function parseMode(text: Bytes): number {
  if (/^0*[0-7]{1,4}$/.test(text)) return parseInt(text, 8);
  const people: Record<string, number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: 0o7777 };
  const rights: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };
  const bitsOf = (letters: string, table: Record<string, number>): number =>
    letters.split("").reduce((bits, letter) => bits | (table[letter] ?? 0), 0);
  return text.split(",").reduce((mode, clause) => {
    const [, who, operator, what = ""] = /^([ugoa]*)([+=-])([rwxst]*)$/.exec(clause) ?? [];
    if (who === undefined) {
      throw new FsvsError(
        "it is not a mode",
        "write 644 for exactly these bits, -4000 or -u+s for all of them, or /022 for any",
      );
    }
    const mask = bitsOf(who || "a", people);
    const bits = mask & bitsOf(what, rights);
    if (operator === "=") return (mode & ~mask) | bits;
    return operator === "+" ? mode | bits : mode & ~bits;
  }, 0);
}

function permTest(text: Bytes): Test {
  const prefix = /^[-/]/.exec(text)?.[0] ?? "";
  const bits = parseMode(text.slice(prefix.length));
  return ({ mode }) => {
    if (mode === undefined || prefix === "") return mode === bits;
    return prefix === "-" ? (mode & bits) === bits : bits === 0 || (mode & bits) !== 0;
  };
}

function typeTest(text: Bytes): Test {
  const kinds = new Map<string, Kind | "command" | "socket">([
    ["f", "file"],
    ["d", "directory"],
    ["l", "link"],
    ["b", "block-device"],
    ["c", "char-device"],
    ["p", "fifo"],
    ["s", "socket"],
    ["v", "command"],
  ]);
  const wanted = new Set(text.split(",").map((letter) => kinds.get(letter)));
  if (wanted.has(undefined))
    throw new FsvsError("it is not a type", `use one or more of ${[...kinds.keys()].join(",")}`);
  const wantsSpecial = /[lbc]/.test(text);
  return (node) =>
    (wantsSpecial || !node.isSpecial) && wanted.has(node.isRegistered ? "command" : node.kind);
}

function expression(source: Bytes, ignoreCase: boolean, whole: boolean): TextTest {
  // Compile it without our wrapper first, so that an error has the right offset, and an unbalanced
  // parenthesis cannot close the wrapper.
  compilePcre(source, ignoreCase);
  return compilePcre(whole ? `(?:${source})$` : `.*?(?:${source})`, ignoreCase);
}

/** Makes a test and the variant of it that ignores case. */
function bothCases(
  name: string,
  value: string,
  summary: string,
  compile: (text: Bytes, ignoreCase: boolean, shown: (path: Path) => Bytes) => Test,
): Criterion[] {
  return [
    { name, value, summary, compile: (text, shown) => compile(text, false, shown) },
    {
      name: `i${name}`,
      value,
      summary: `Like --${name}, in any case.`,
      compile: (text, shown) => compile(text, true, shown),
    },
  ];
}

const onPath =
  (matches: TextTest, shown: (path: Path) => Bytes): Test =>
  ({ path }) =>
    matches(shown(path)) || matches(dotted(path));

function ownerCriteria(field: "user" | "group", number: "uid" | "gid"): Criterion[] {
  return [
    {
      name: field,
      value: "NAME",
      summary: `Its ${field} had this name or number.`,
      compile(text) {
        if (text === "") throw new FsvsError("it is empty", `for no name, use --no${field}`);
        return ({ [field]: owner }) => owner?.name === text || String(owner?.id ?? "") === text;
      },
    },
    {
      name: number,
      value: "[+|-]N",
      summary: `Its ${field}'s number is N, more, or less.`,
      compile(text) {
        const matches = comparison(text, "write N, +N for more or -N for less");
        return ({ [field]: owner }) => owner?.id !== undefined && matches(BigInt(owner.id));
      },
    },
    {
      name: `no${field}`,
      summary: `Its ${field} had no name when it was stored.`,
      compile: () => (node) => node[field]?.name === "",
    },
  ];
}

/** Tests a path from the root against a glob of micromatch. */
export function compileGlob(text: Bytes): (path: Path) => boolean {
  if (text === "") throw new FsvsError("it is empty");
  const { matcher } = loadVendor("micromatch") as typeof import("./micromatch.vendor.ts");
  const matches = matcher(decodeUtf8(text), { dot: true });
  return (path) => matches(decodeUtf8(path));
}

function globTest(text: Bytes): Test {
  const matches = compileGlob(text);
  return ({ path }) => matches(path);
}

/** All tests. Those that may need another request to the server come last. */
export const criteria = (): Criterion[] => [
  ...bothCases("name", "GLOB", "Its name matches.", (text, ignoreCase) => {
    const matches = compileShellPattern(text, ignoreCase);
    return ({ path }) => matches(nameOf(path) || ".");
  }),
  ...bothCases("path", "GLOB", "Its path matches; * matches a slash.", (text, ignoreCase, shown) =>
    onPath(compileShellPattern(text, ignoreCase), shown),
  ),
  {
    name: "glob",
    value: "GLOB",
    summary: "Its path from the root matches, with **, braces and extended globs as in micromatch.",
    compile: globTest,
  },
  ...bothCases("regex", "PCRE", "Its whole path matches.", (text, ignoreCase, shown) =>
    onPath(expression(text, ignoreCase, true), shown),
  ),
  ...ownerCriteria("user", "uid"),
  ...ownerCriteria("group", "gid"),
  {
    name: "empty",
    summary: "It is an empty file or directory.",
    compile: () => (node) => node.isEmpty,
  },
  {
    name: "type",
    value: "LETTERS",
    summary: "It is of one of the types f, d, l, b, c, p, or v for a registered command.",
    compile: typeTest,
  },
  {
    name: "perm",
    value: "[-|/]MODE",
    summary: "It has exactly these bits, all of them, or any.",
    compile: permTest,
  },
  ...bothCases("lname", "GLOB", "It is a link whose target matches.", (text, ignoreCase) => {
    const matches = compileShellPattern(text, ignoreCase);
    return ({ target }) => target !== undefined && matches(target);
  }),
  {
    name: "size",
    value: "[+|-]N[ckMG]",
    summary: "It has N units, more, or less, rounding up; with no letter, of 512 bytes.",
    compile: sizeTest,
  },
  {
    name: "logmsg",
    value: "PCRE",
    summary: "The message of the revision that last changed it holds a match.",
    compile(text) {
      const matches = expression(text, false, false);
      const known = new Map<Bytes, boolean>();
      return ({ message }) => {
        if (message === undefined) return false;
        const isMatch = known.get(message) ?? matches(message);
        known.set(message, isMatch);
        return isMatch;
      };
    },
  },
];
