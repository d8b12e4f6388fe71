/** The flags that choose the revisions of log, in text and as a page. */
import type { LogFilter } from "../../history/log/log-filter.ts";
import type { LogQuery } from "../../history/log/log.ts";
import { FsvsError, inContext } from "../../model/errors.ts";
import { parsePeriod, type Period } from "../../model/moment.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { compilePcre } from "../../sys/libraries/pcre.ts";
import type { Invocation } from "../command.ts";
import type { Flags, FlagSpec } from "./flags.ts";

const USUAL_LIMIT = 100;

export const IGNORE_CASE_FLAG: FlagSpec = {
  name: "ignore-case",
  short: "i",
  summary: "Let patterns match ASCII letters of either case.",
};

const FILTER_FLAGS: readonly FlagSpec[] = [
  {
    name: "since",
    value: "TIME",
    summary: 'Only revisions from this time on: a date, yesterday or "3 days ago".',
  },
  { name: "until", value: "TIME", summary: "Only revisions up to this time, or through this day." },
  {
    name: "author",
    value: "PCRE",
    summary: "Only revisions whose author, person behind sudo, or person seen by watch matches.",
  },
  { name: "grep", value: "PCRE", summary: "Only revisions whose message matches." },
];

export const LOG_QUERY_FLAGS: readonly FlagSpec[] = [
  { name: "max-count", short: "n", value: "N", summary: "Show at most N revisions; 0 is all." },
  ...FILTER_FLAGS,
  IGNORE_CASE_FLAG,
];

function filterOf(flags: Flags): LogFilter | undefined {
  if (flags.has("ignore-case") && !flags.has("author") && !flags.has("grep"))
    throw new FsvsError("-i needs --author or --grep");
  if (!FILTER_FLAGS.some(({ name }) => flags.has(name))) return undefined;
  const period = (name: string): Period | undefined => {
    const text = flags.value(name);
    return text === undefined ? undefined : inContext(`--${name}`, () => parsePeriod(text));
  };
  const tests = (name: string): ((text: Bytes) => boolean)[] =>
    flags.values(name).map((source) =>
      inContext(`--${name} "${source}"`, () => {
        const matches = compilePcre(source, flags.has("ignore-case"), "anywhere");
        return (text: Bytes) => text.split("\n").some(matches);
      }),
    );
  const [since, until] = [period("since")?.first, period("until")?.last];
  if (since !== undefined && until !== undefined && since > until)
    throw new FsvsError("the time of --since is later than that of --until");
  return { since, until, people: tests("author"), messages: tests("grep") };
}

function givenLimit({ context: { options }, flags }: Invocation): number | undefined {
  const text = flags.value("max-count");
  if (text === undefined) return options.isSet("limit") ? options.number("limit") : undefined;
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new FsvsError(`-n takes a number of revisions, not "${text}"`);
}

export interface ChosenRevisions extends Pick<LogQuery, "range" | "limit" | "filter"> {
  /** Whether the limit is one that the user did not ask for. */
  readonly hasUsualLimit: boolean;
}

/** Call once all options are read. */
export function chosenRevisions(invocation: Invocation): ChosenRevisions {
  const { flags } = invocation;
  const [filter, limit, given] = [filterOf(flags), givenLimit(invocation), flags.revisionRange];
  // As in FSVS 1.2, a limit says how far to go back from a single revision. So does a filter.
  const goesBack = given.length === 1 && (limit !== undefined || filter !== undefined);
  const hasUsualLimit = limit === undefined && given.length === 0 && !filter;
  return {
    range: goesBack ? [...given, 0] : given,
    limit: hasUsualLimit ? USUAL_LIMIT : (limit ?? 0),
    filter,
    hasUsualLimit,
  };
}

/** The filters and -n, as they were given. */
export const queryWords = ({ given }: Flags): Bytes[] =>
  given
    .filter(({ name }) => LOG_QUERY_FLAGS.some((flag) => flag.name === name))
    .map(({ spelling, value }) => (value === "" ? spelling : `${spelling} ${value}`));
