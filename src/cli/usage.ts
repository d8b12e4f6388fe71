import { FsvsError } from "../model/errors.ts";
import type { Invocation } from "./command.ts";

/** Throws unless the command got between `least` and `most` arguments. */
export function expectArguments(
  { args }: Invocation,
  usage: string,
  least: number,
  most = Infinity,
): void {
  if (args.length >= least && args.length <= most) return;
  throw new FsvsError(
    args.length < least ? "an argument is missing" : `the argument "${args[most]}" is one too many`,
    `usage: fsvs ${usage}`,
  );
}
