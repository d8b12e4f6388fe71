import t from "tap";
import { source } from "../../fixtures/source.js";

const { parseRevisionRange } = await source("model/revision.ts");

t.test("a colon in a time does not split a range", async (t) => {
  const at = (text) => ({ date: new Date(text) });
  t.same(parseRevisionRange("2026-01-31T12:00Z:7"), [at("2026-01-31T12:00Z"), 7]);
  t.same(parseRevisionRange("7:2026-01-31 12:00:05Z"), [7, at("2026-01-31T12:00:05Z")]);
  t.same(parseRevisionRange("{2026-01-31T12:00Z}:"), [at("2026-01-31T12:00Z")]);
  t.match(parseRevisionRange("2026-01-31:2026-02-01"), [
    { tag: "2026-01-31" },
    { tag: "2026-02-01" },
  ]);
});
