import fc from "fast-check";
import t from "tap";
import { source } from "../../../fixtures/source.js";

const { TextTable } = await source("svn/one-pass/text-table.ts");

const hex = (number, digits) => number.toString(16).padStart(digits, "0");

t.test("it finds what a Map finds, also among digests that start alike", async (t) => {
  const anyNumber = fc.integer({ min: 0, max: 2 ** 47 });
  const anyRow = fc.tuple(
    fc.oneof(fc.nat(3), fc.nat(2 ** 32 - 1)),
    fc.nat(50),
    anyNumber,
    anyNumber,
  );
  fc.assert(
    fc.property(fc.array(anyRow, { minLength: 1500, maxLength: 2000 }), (rows) => {
      const [table, map] = [new TextTable(7), new Map()];
      for (const [start, end, offset, size] of rows) {
        const sha1 = hex(start, 8) + hex(end, 32);
        if (JSON.stringify(table.get(sha1)) !== JSON.stringify(map.get(sha1))) return false;
        if (map.has(sha1)) continue;
        map.set(sha1, { revision: 7, offset, storedSize: size % 1000, size });
        table.add(sha1, map.get(sha1));
      }
      const byDigest = (pairs) => JSON.stringify([...pairs].sort(([a], [b]) => (a < b ? -1 : 1)));
      return byDigest(table.sorted()) === byDigest(map);
    }),
    { seed: 14, numRuns: 5 },
  );
  t.pass("all runs agree");
});
