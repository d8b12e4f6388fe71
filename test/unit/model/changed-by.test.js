import fc from "fast-check";
import t from "tap";
import { byteString } from "../../fixtures/random-edits.js";
import { source } from "../../fixtures/source.js";

const { allChangers, changersOf, decodeChangedBy, encodeChangedBy, MOST_CHANGED_BY_BYTES } =
  await source("model/changed-by.ts");

const SEEDED = { seed: 17, numRuns: 200 };
const by = (program, user) => ({ program, user });
const roundTrip = (changed) => decodeChangedBy(encodeChangedBy(new Map(changed)));

t.test("any bytes come back, and the text is ASCII", async (t) => {
  const field = fc.option(byteString(1, 8), { nil: undefined });
  const path = byteString(1, 12).map((name) => `top/${name.replaceAll("/", "_")}`);
  const property = fc.property(path, field, field, (name, program, user) => {
    const text = encodeChangedBy(new Map([[name, [by(program, user)]]]));
    const [found, ...more] = changersOf(decodeChangedBy(text), `/${name}`);
    return (
      /^[ -~\t]*\n$/.test(text) && found.program === program && found.user === user && !more[0]
    );
  });
  t.doesNotThrow(() => fc.assert(property, SEEDED));
});

t.test("damaged text is passed over", async (t) => {
  const anyText = fc.property(byteString(0, 40), (text) => void decodeChangedBy(`${text}\t\t\n`));
  t.doesNotThrow(() => fc.assert(anyText, SEEDED));
  const record = decodeChangedBy("junk\n\nvi\tann\ta\tlater field\r\nvi\tbob\tcut-sho");
  t.strictSame([...record], [["a", [by("vi", "ann")]]]);
  t.equal(decodeChangedBy(undefined).size, 0);
});

t.test("a large record is summarized, and blames nobody wrongly", async (t) => {
  const many = (folder, changersAt) =>
    Array.from({ length: 3000 }, (_, index) => [`top/${folder}/file-${index}`, changersAt(index)]);
  const changed = [
    ...many("mixed", (index) => (index % 2 ? [by("cp", "ann")] : [])),
    ...many("same", () => [by("tar", "bob")]),
    ["top/zz", [by("vi", "eve")]],
  ];
  t.ok(encodeChangedBy(new Map(changed)).length <= MOST_CHANGED_BY_BYTES);
  const record = roundTrip(changed);
  const isWrong = ([path, [wanted]]) =>
    changersOf(record, path).some(({ user }) => user !== wanted?.user);
  t.strictSame(changed.filter(isWrong), []);
  t.strictSame(changersOf(record, "top/same/file-2999"), [by("tar", "bob")]);
  t.strictSame(
    allChangers(record).map(({ user }) => user),
    ["ann", "bob", "eve"],
  );
});
