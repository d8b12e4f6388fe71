import type { ValueOf } from "../../config/option-table.ts";
import type { Options } from "../../config/options.ts";

export const Level = { silent: -2, quiet: -1, normal: 0, verbose: 1 } as const;

export type Column = "changes" | "size" | "path" | "url" | "urls" | "copyfrom" | "group";

export interface Verbosity {
  readonly level: number;
  readonly columns: ReadonlySet<Column>;
  readonly stackTraces: boolean;
}

const USUAL: readonly Column[] = ["changes", "size", "path"];
const EXTRA: readonly Column[] = ["url", "urls", "copyfrom", "group"];

const SYNONYMS: Partial<Record<ValueOf<"verbose">, ValueOf<"verbose">>> = {
  status: "changes",
  name: "path",
  time: "meta",
};

/**
 * By how many levels -v and -q change the verbosity. As in FSVS 1.2, a -q cancels each earlier -v.
 */
export const stepsOf = (flags: readonly { readonly name: string }[]): number =>
  flags.reduce((steps, { name }) => {
    if (name === "quiet") return Math.min(steps, 0) - 1;
    return name === "verbose" ? steps + 1 : steps;
  }, 0);

/** `steps` is the result of `stepsOf`, plus one for each SIGUSR1, minus one for each SIGUSR2. */
export function verbosityOf(options: Options, steps: number): Verbosity {
  const all = options.words("verbose").map((word) => SYNONYMS[word] ?? word);
  const words = new Set<ValueOf<"verbose">>(
    all.slice(Math.max(all.lastIndexOf("veryquiet"), all.lastIndexOf("quiet"), 0)),
  );
  const usual = USUAL.filter(
    (column) => words.has(column) || words.has("default") || words.has("all"),
  );
  const extra = EXTRA.filter((column) => words.has(column) || words.has("all"));
  const stackTraces = words.has("stacktrace") || words.has("all");
  const detailed = extra.length > 0 || words.has("meta") || stackTraces;
  let start: number = words.has("quiet") ? Level.quiet : Level.silent;
  if (usual.length > 0) start = Level.normal;
  if (detailed) start = Level.verbose;
  return {
    level: Math.min(Math.max(start + steps, Level.silent), Level.verbose),
    columns: new Set([...(start < Level.normal ? USUAL : usual), ...extra]),
    stackTraces,
  };
}
