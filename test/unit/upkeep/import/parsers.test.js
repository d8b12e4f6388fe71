import fc from "fast-check";
import t from "tap";
import { source } from "../../../fixtures/source.js";

const { parseMetadataFile, parseCommit, translateRule, UntranslatableRule, countMadeBy, isUtf8 } =
  await source(
    "upkeep/import/git/etckeeper-file.ts",
    "upkeep/import/git/commits.ts",
    "upkeep/import/git/gitignore.ts",
    "repo/dated-revision.ts",
    "model/text/bytes.ts",
  );

const SEEDED = { seed: 1, numRuns: 500 };
const textOf = (...pieces) => fc.array(fc.constantFrom(...pieces)).map((parts) => parts.join(""));
const recordsOf = (text) => Object.fromEntries(parseMetadataFile(text).records);

t.test("any name comes back from etckeeper's quoting", async (t) => {
  const name = textOf(..."a '\"\\$`*#;\t\r\xe9\xa0").filter((text) => text !== "");
  const holds = (text) => {
    const quoted = `'./${text.replaceAll("'", `'"'"'`)}'`;
    const script = `mkdir -p ${quoted}\nmaybe chown 'a b' ${quoted}\nmaybe chmod 2750 ${quoted}\n`;
    const { records, strangeLines } = parseMetadataFile(script);
    const { isEmptyDirectory, owner, mode } = records.get(text);
    return strangeLines.length === 0 && isEmptyDirectory && owner === "a b" && mode === 0o2750;
  };
  t.doesNotThrow(() => fc.assert(fc.property(name, holds), SEEDED));
});

t.test("other ways to write the same commands", async (t) => {
  t.strictSame(
    recordsOf(`chmod 600 "./a \\"b"\r\nmaybe  chgrp shadow ./c\\ d\nmaybe chmod 755 .`),
    {
      'a "b': { mode: 0o600 },
      "c d": { group: "shadow" },
      "": { mode: 0o755 },
    },
  );
  for (const modes of [
    ["0000", "0640"],
    ["0640", "0000"],
  ]) {
    const script = modes.map((mode) => `maybe chmod ${mode} 'x'\n`).join("");
    t.strictSame(recordsOf(script), { x: { mode: 0o640 } });
  }
});

t.test("what a shell would expand, and what leads out of the tree, is not used", async (t) => {
  const lines = [
    "maybe chmod 0644 $HOME",
    "maybe chmod 0644 a; reboot",
    'maybe chmod 0644 "`id`"',
    "maybe chmod 0644 'open",
    "maybe chmod 0644 '../up'",
    "mkdir -p '/absolute'",
    "maybe chmod u+s 'a'",
    "maybe chmod 0644 a b",
  ];
  t.strictSame(parseMetadataFile(lines.join("\n")), { records: new Map(), strangeLines: lines });
});

t.test("any commit gives text that a repository accepts", async (t) => {
  const object = textOf(
    "author ",
    "encoding ",
    "EUC-JP",
    "UTF-16",
    "<",
    "> 1",
    ..."\n\n\r\0a\xe9\xc3\xa9",
  );
  const holds = (text) => {
    const { author, message } = parseCommit(text);
    return isUtf8(author + message) && /^[^\0-\x1f]+$/.test(author) && !/[\r\0]/.test(message);
  };
  t.doesNotThrow(() => fc.assert(fc.property(object, holds), SEEDED));
});

t.test("any ignore rule is translated, or refused with a cause", async (t) => {
  const holds = (line) => {
    try {
      return !/[\0- ]/.test(translateRule(line, "a [b]", false)?.text ?? "");
    } catch (error) {
      return error instanceof UntranslatableRule && error.isVoid;
    }
  };
  const rule = textOf(..."a!^/*?[]-\\ #\t\xe9", "[:digit:]", "[:no:]");
  t.doesNotThrow(() => fc.assert(fc.property(rule, holds), SEEDED));
});

t.test("one wrong date does not move the cut", async (t) => {
  const cut = (moment, ...times) => countMadeBy(times.map(BigInt), BigInt(moment));
  t.strictSame([cut(5), cut(5, 1, 2, 5), cut(5, 6, 7), cut(5, 1, 2, 8, 9)], [0, 3, 0, 2]);
  t.equal(cut(55, 50, 60, 0, 70), 1, "a clock that was reset");
  t.equal(cut(65, 50, 999, 60, 70), 3, "a clock that was far ahead");
});
