/** Reads a time as people type it after --since and --until. */
import { FsvsError } from "./errors.ts";
import { parseDate } from "./revision.ts";
import { type Bytes, trim } from "./text/bytes.ts";

/** Milliseconds since 1970, both ends included. They differ if the text names a whole day. */
export interface Period {
  readonly first: number;
  readonly last: number;
}

const DAY = /^\d{4}-\d\d-\d\d$/;
const NAMED_DAY = /^(today|yesterday)?(?:(?:^| )([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?)?$/;
const AGO = /^(\d{1,6}|an?|last)[ .]?(second|minute|hour|day|week|month|year)s?(?:[ .]ago)?$/;
const SECONDS: Readonly<Record<string, number>> = { second: 1, minute: 60, hour: 3600 };

const instant = (date: Date): Period => ({ first: date.getTime(), last: date.getTime() });

function wholeDay(start: Date): Period {
  const next = new Date(start.getFullYear(), start.getMonth(), start.getDate() + 1);
  return { first: start.getTime(), last: next.getTime() - 1 };
}

/** Days and longer units keep the time of day, also across a change to summer time. */
function ago(now: Date, count: number, unit: string): Date {
  const seconds = SECONDS[unit];
  if (seconds !== undefined) return new Date(now.getTime() - count * seconds * 1000);
  const date = new Date(now);
  if (unit === "day" || unit === "week") {
    date.setDate(now.getDate() - count * (unit === "week" ? 7 : 1));
    return date;
  }
  date.setMonth(now.getMonth() - count * (unit === "year" ? 12 : 1));
  // A month before March 31 is the last day of February, and not a day in March.
  if (date.getDate() !== now.getDate()) date.setDate(0);
  return date;
}

function periodOf(text: Bytes, now: Date): Period | undefined {
  const date = parseDate(text.replace(/^\{(.*)\}$/, "$1"));
  if (date) return DAY.test(text.replace(/[{}]/g, "")) ? wholeDay(date) : instant(date);
  const words = text.toLowerCase().replace(/ +/g, " ");
  if (words === "now") return instant(now);
  const [, count, unit] = AGO.exec(words) ?? [];
  if (count !== undefined && unit !== undefined)
    return instant(ago(now, /^\d/.test(count) ? Number(count) : 1, unit));
  const [found, name, hour, minute, second = "0"] = NAMED_DAY.exec(words) ?? [];
  if (!found) return undefined;
  const back = name === "yesterday" ? 1 : 0;
  const day = new Date(now.getFullYear(), now.getMonth(), now.getDate() - back);
  if (hour === undefined) return wholeDay(day);
  day.setHours(Number(hour), Number(minute), Number(second));
  return instant(day);
}

/** Times without a zone are local. Whatever is not understood in full is refused. */
export function parsePeriod(text: Bytes, now = new Date()): Period {
  const period = periodOf(trim(text), now);
  if (period && !Number.isNaN(period.first)) return period;
  throw new FsvsError(
    `"${text}" is not a time`,
    'write 2026-01-31, "2026-01-31 12:00", 12:00, today, yesterday or "3 days ago"',
  );
}
