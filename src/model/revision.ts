import type { Bytes } from "./text/bytes.ts";
import { FsvsError } from "./errors.ts";

/** A revision as the user names it. Anything but a number has to be resolved by a repository. */
export type RevisionSpec =
  | number
  | "HEAD"
  | { readonly date: Date }
  /** HEAD~N, which counts only the commits of the URL. HEAD~0 is the latest of them. */
  | { readonly back: number }
  /** A name such as r5 or 2026-01-31 means `otherwise`, unless there is a tag of that name. */
  | { readonly tag: Bytes; readonly otherwise?: RevisionSpec | undefined };

const MAX_REVISION = 2 ** 31 - 1;
const DATE_FORM =
  /(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(\.\d+)?)? ?(Z|[+-]\d\d:?\d\d)?)?/;
const DATE = new RegExp(`^${DATE_FORM.source}$`);
const RANGE = new RegExp(
  `^(?<first>\\{[^}]*\\}|${DATE_FORM.source}|[^:]*)(?::(?<second>.*))?$`,
  "s",
);

export const isTagName = (name: Bytes): boolean =>
  /^[A-Za-z0-9_][A-Za-z0-9_.-]{0,199}$/.test(name) && !/^(\d+|HEAD)$/i.test(name);

/** Parses local time unless a zone is given. As in svn, a day without a time means its start. */
export function parseDate(text: Bytes): Date | undefined {
  if (!DATE.test(text)) return undefined;
  const [, year, month, day, hour = "00", minute = "00", second = "00", fraction = "", zone = ""] =
    DATE.exec(text) ?? [];
  const offset = zone.replace(/(\d\d):?(\d\d)/, "$1:$2");
  const date = new Date(`${year}-${month}-${day}T${hour}:${minute}:${second}${fraction}${offset}`);
  const daysInMonth = new Date(Date.UTC(Number(year), Number(month), 0)).getUTCDate();
  return Number.isNaN(date.getTime()) || Number(day) > daysInMonth ? undefined : date;
}

function requireDate(text: Bytes, given: Bytes): RevisionSpec {
  const date = parseDate(text);
  if (date) return { date };
  throw new FsvsError(`"${given}" is not a date`, "write {2026-01-31} or {2026-01-31T12:00}");
}

const parseNumber = (text: Bytes): number | undefined =>
  /^\d+$/.test(text) && Number(text) <= MAX_REVISION ? Number(text) : undefined;

function meaningWithoutTag(name: Bytes): RevisionSpec | undefined {
  if (/^r/i.test(name)) return parseNumber(name.slice(1));
  const date = parseDate(name);
  return date && { date };
}

export function parseRevision(text: Bytes): RevisionSpec {
  if (/^HEAD$/i.test(text)) return "HEAD";
  const number = parseNumber(text);
  if (number !== undefined) return number;
  const [, count, carets] = /^HEAD(?:~(\d{0,8})|(\^+))$/i.exec(text) ?? [];
  if (count !== undefined) return { back: count === "" ? 1 : Number(count) };
  if (carets !== undefined) return { back: carets.length };
  if (/^\{.*\}$/.test(text)) return requireDate(text.slice(1, -1), text);
  if (isTagName(text)) return { tag: text, otherwise: meaningWithoutTag(text) };
  if (DATE.test(text)) return requireDate(text, text);
  throw new FsvsError(
    `"${text}" is not a revision`,
    text.includes("..")
      ? "write a range as FROM:TO"
      : "give a number, HEAD, HEAD~N, a tag or a {date}",
  );
}

/** Parses "X" or "X:Y". As in FSVS 1.2, "X:" means "X". A colon inside a date does not split. */
export function parseRevisionRange(text: Bytes): RevisionSpec[] {
  const { first = text, second } = RANGE.exec(text)?.groups ?? {};
  return (second ? [first, second] : [first]).map(parseRevision);
}
