import fc from "fast-check";
import t from "tap";
import { source } from "../../fixtures/source.js";

process.env.TZ = "Europe/Berlin";
const { FsvsError, parsePeriod } = await source("model/moment.ts", "model/errors.ts");

/** Summer time began two days before. */
const NOW = new Date("2026-03-31T10:30:00+02:00");

t.test("a day is all of that day, and anything else an instant", async (t) => {
  for (const [text, first, last = first] of [
    ["2026-03-29", "2026-03-29T00:00+01:00", "2026-03-29T23:59:59.999+02:00"],
    ["{2026-01-31}", "2026-01-31T00:00+01:00", "2026-01-31T23:59:59.999+01:00"],
    [" Yesterday ", "2026-03-30T00:00+02:00", "2026-03-30T23:59:59.999+02:00"],
    ["today", "2026-03-31T00:00+02:00", "2026-03-31T23:59:59.999+02:00"],
    ["2026-01-31 12:00", "2026-01-31T12:00+01:00"],
    ["2026-01-31T12:00:05Z", "2026-01-31T12:00:05Z"],
    ["yesterday 9:15", "2026-03-30T09:15+02:00"],
    ["08:00:30", "2026-03-31T08:00:30+02:00"],
    ["now", "2026-03-31T10:30+02:00"],
    ["90 minutes ago", "2026-03-31T09:00+02:00"],
    ["an hour ago", "2026-03-31T09:30+02:00"],
    ["3 days ago", "2026-03-28T10:30+01:00"],
    ["2.weeks.ago", "2026-03-17T10:30+01:00"],
    ["last month", "2026-02-28T10:30+01:00"],
    ["1 year", "2025-03-31T10:30+02:00"],
  ])
    t.strictSame(
      parsePeriod(text, NOW),
      { first: Date.parse(first), last: Date.parse(last) },
      text,
    );
});

t.test("what is not understood in full is refused", async (t) => {
  for (const text of ["", "2026-02-30", "25:00", "3", "3 dys ago", "31.1.2026", "999999 years ago"])
    t.throws(() => parsePeriod(text, NOW), /is not a time/, text);
  const words = [
    "3",
    "999999",
    "day",
    "years",
    "ago",
    " ",
    ".",
    "today",
    "12:00",
    "2026-01-31",
    "{",
  ];
  for (const parts of fc.sample(fc.array(fc.constantFrom(...words)), { seed: 1, numRuns: 2000 })) {
    try {
      const { first, last } = parsePeriod(parts.join(""), NOW);
      if (!(first <= last)) t.fail(parts.join(""));
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
    }
  }
});
