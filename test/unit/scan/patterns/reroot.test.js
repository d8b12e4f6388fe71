import fc from "fast-check";
import t from "tap";
import { source } from "../../../fixtures/source.js";

const { parsePattern, patternsAbove, patternsBelow } = await source(
  "scan/patterns/pattern.ts",
  "scan/patterns/reroot.ts",
);

const holds = (t, ...property) =>
  t.doesNotThrow(() => fc.assert(fc.property(...property), { seed: 1, numRuns: 4000 }));
const madeOf = (most, ...pieces) =>
  fc
    .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: most })
    .map((list) => list.join(""));
const paths = fc
  .array(fc.constantFrom("a", "b", "ab", "A", "a.b", "a*"), { minLength: 1, maxLength: 3 })
  .map((names) => names.join("/"));

const stat = { kind: "file", mode: 0o600 };
const matches = (texts, path) =>
  texts.some((text) =>
    parsePattern(text, ["/r"]).test()({ path: `./${path}`, stat, parent: stat }),
  );

const globs = fc
  .tuple(
    fc.constantFrom("./", "./", "/r/", "insens,./"),
    madeOf(5, "a", "b", "/", "*", "**", "**/", "?", "[!b]"),
  )
  .map((parts) => parts.join(""));
const expressions = fc
  .tuple(
    fc.constantFrom("\\./", "./", "^\\./", ".*", "\\./a/.*", "\\./.*"),
    madeOf(4, "a", "b", "/", ".*", "\\.", "[^/]+", "(a|b)", "b?", "(?!a)", "\\w+"),
    fc.constantFrom("", "$", "|.*b$"),
  )
  .map((parts) => `PCRE:${parts.join("")}`);

for (const [kind, patterns] of Object.entries({ globs, expressions })) {
  t.test(`${kind} match the same entries below a split`, async (t) => {
    holds(t, patterns, paths, paths, (text, top, path) => {
      const moved = patternsBelow(text, top, ["/r"]);
      if (!moved) return kind === "expressions";
      return matches(moved, path) === matches([text], `${top}/${path}`);
    });
  });

  t.test(`${kind} match the same entries after a join, and none beside them`, async (t) => {
    holds(t, patterns, paths, paths, (text, top, path) => {
      const moved = patternsAbove(text, top, ["/r"]);
      if (!moved) return kind === "expressions";
      const isSame = matches(moved, `${top}/${path}`) === matches([text], path);
      return isSame && !matches(moved, `other/${path}`);
    });
  });
}

t.test("the usual patterns stay readable", async (t) => {
  const below = (text, top) => patternsBelow(text, top, ["/"]);
  t.strictSame(below("group:ignore,./**~", "etc"), ["group:ignore,./**~"]);
  t.strictSame(below("./**/.*.swp", "etc"), ["./**/.*.swp"]);
  t.strictSame(below("./home/*/.cache", "home/me"), ["./.cache"]);
  t.strictSame(below("/etc/mtab", "etc"), ["./mtab"]);
  t.strictSame(below("./var/tmp/*", "etc"), []);
  t.strictSame(below("group:secrets,mode:04:0", "etc"), ["group:secrets,mode:04:0"]);
  const caches = "PCRE:\\./var/cache/(?!debconf/)[^/]+/";
  t.strictSame(below(caches, "etc"), []);
  t.strictSame(below(caches, "var"), ["PCRE:\\./cache/(?!debconf/)[^/]+/"]);
  t.equal(below(caches, "var/cache/apt"), undefined);
  t.strictSame(below("PCRE:.*\\.(bak|old)$", "etc"), ["PCRE:\\./.*\\.(bak|old)$"]);
  t.strictSame(patternsAbove("group:x,mode:04:0", "e*", []), ["group:x,mode:04:0,./e\\*/**"]);
  t.equal(patternsAbove("DEVICE:0", "etc", []), undefined);
});
