import type { Argv } from "yargs";
import { loadVendor } from "./vendor.ts";

/** A yargs parser that neither prints nor exits. Only help and typing errors load the library. */
export function quietYargs(): Argv {
  const { yargs } = loadVendor("yargs") as typeof import("./yargs.vendor.ts");
  return yargs([]).scriptName("").locale("en").help(false).version(false).exitProcess(false);
}

/** Shorter words get no suggestion, because any two are within yargs's edit distance of three. */
const SHORTEST_WORD = 4;

/** Returns a "did you mean" hint, if one of the known words is close enough. */
export function didYouMean(
  given: string,
  known: readonly string[],
  prefix = "",
): string | undefined {
  if (!/^[\w-]{1,64}$/.test(given) || given.length < SHORTEST_WORD) return undefined;
  let hint: string | undefined;
  const parser = quietYargs().updateStrings({ "Did you mean %s?": `did you mean "${prefix}%s"?` });
  for (const name of known) parser.command(name, "");
  parser
    .recommendCommands()
    .fail((message) => (hint ??= message))
    .parseSync([given]);
  return hint;
}
