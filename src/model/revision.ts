import type { Bytes } from "./bytes.ts";
import { FsvsError } from "./errors.ts";

/** A revision as the user names it. Only a repository can turn the last three into a number. */
export type RevisionSpec = number | "HEAD" | { readonly date: Date } | { readonly tag: Bytes };

const MAX_REVISION = 2 ** 31 - 1;
const DATE =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(\.\d+)?)? ?(Z|[+-]\d\d:?\d\d)?)?$/;

export const isTagName = (name: Bytes): boolean =>
  /^[A-Za-z0-9_][A-Za-z0-9_.-]{0,199}$/.test(name) && !/^(\d+|HEAD)$/i.test(name);

/** Local time unless a zone is given. A day alone means its start, as in svn. */
function parseDate(text: Bytes): Date {
  const [, year, month, day, hour = "00", minute = "00", second = "00", fraction = "", zone = ""] =
    DATE.exec(text) ?? [];
  const offset = zone.replace(/(\d\d):?(\d\d)/, "$1:$2");
  const date = new Date(`${year}-${month}-${day}T${hour}:${minute}:${second}${fraction}${offset}`);
  const daysInMonth = new Date(Date.UTC(Number(year), Number(month), 0)).getUTCDate();
  if (Number.isNaN(date.getTime()) || Number(day) > daysInMonth) {
    throw new FsvsError(`"{${text}}" is not a date`, "write {2026-01-31} or {2026-01-31T12:00}");
  }
  return date;
}

export function parseRevision(text: Bytes): RevisionSpec {
  if (/^HEAD$/i.test(text)) return "HEAD";
  if (/^\d+$/.test(text) && Number(text) <= MAX_REVISION) return Number(text);
  if (/^\{.*\}$/.test(text)) return { date: parseDate(text.slice(1, -1)) };
  if (isTagName(text)) return { tag: text };
  throw new FsvsError(`"${text}" is not a revision`, "give a number, HEAD, a tag or a {date}");
}

/** "X" or "X:Y". A colon inside a date does not split. */
export function parseRevisionRange(text: Bytes): RevisionSpec[] {
  const [, first, second] = /^(\{[^}]*\}|[^:]*):(.*)$/s.exec(text) ?? [];
  const parts = first === undefined || /^\{[^}]*\}$/.test(text) ? [text] : [first, second ?? ""];
  return parts.map(parseRevision);
}
