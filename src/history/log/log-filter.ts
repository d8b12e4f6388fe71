/** Chooses revisions by their date, their people and their message. */
import {
  allChangers,
  CHANGED_BY,
  type ChangedBy,
  type Changer,
  changersOf,
  decodeChangedBy,
  distinctChangers,
} from "../../model/changed-by.ts";
import { dateOf } from "../../model/metadata.ts";
import { isWithin, type Path } from "../../model/path.ts";
import { RevisionProperty } from "../../model/properties.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { parseTime } from "../../repo/metadata-properties.ts";
import type { LogEntry } from "../../svn/log.ts";

type TextTest = (text: Bytes) => boolean;

/** A revision must pass every part that is set. Of a list of tests, one is enough. */
export interface LogFilter {
  /** Milliseconds since 1970, both included. */
  readonly since: number | undefined;
  readonly until: number | undefined;
  readonly people: readonly TextTest[];
  readonly messages: readonly TextTest[];
}

export const changedByOf = ({ properties }: Pick<LogEntry, "properties">): ChangedBy =>
  decodeChangedBy(properties.get(CHANGED_BY));

/** Who changed anything at or below a stored path from the repository's root. */
export function changersWithin(logged: LogEntry, place: Path): Changer[] {
  const record = changedByOf(logged);
  if (record.size === 0) return [];
  const inside = [...logged.paths.keys()].filter((path) => isWithin(path.slice(1), place));
  return distinctChangers([place, ...inside].flatMap((path) => changersOf(record, path)));
}

/**
 * Each date is tested by itself, since those of an imported history need not be in order. With
 * `place`, a person whom `fsvs watch` recorded counts only for a change at or below it.
 */
export function passes(filter: LogFilter, logged: LogEntry, place?: Path): boolean {
  const { since = -Infinity, until = Infinity, people, messages } = filter;
  const { properties } = logged;
  if (since !== -Infinity || until !== Infinity) {
    const stamp = parseTime(properties.get(RevisionProperty.date) ?? "");
    const time = stamp === undefined ? NaN : dateOf(stamp).getTime();
    if (!(time >= since && time <= until)) return false;
  }
  const message = properties.get(RevisionProperty.log) ?? "";
  if (messages.length > 0 && !messages.some((test) => test(message))) return false;
  if (people.length === 0) return true;
  const changers =
    place === undefined ? allChangers(changedByOf(logged)) : changersWithin(logged, place);
  return [
    properties.get(RevisionProperty.author),
    properties.get(RevisionProperty.sudoUser),
    properties.get(RevisionProperty.gitAuthor),
    ...changers.map(({ user }) => user),
  ].some((name) => name !== undefined && people.some((test) => test(name)));
}
