import { FsvsError } from "../../model/errors.ts";
import type { Invocation } from "../command.ts";

/** An error whose hint shows the ways to call the command. */
export function usageError({ command: { name, usage } }: Invocation, message: string): FsvsError {
  const calls = usage.map((line) => `fsvs ${name} ${line}`);
  return new FsvsError(message, `usage: ${calls.join("\n         or: ")}`);
}

/** Throws unless the command got between `least` and `most` arguments. */
export function expectArguments(invocation: Invocation, least: number, most = Infinity): void {
  const { args } = invocation;
  if (args.length < least) throw usageError(invocation, "an argument is missing");
  if (args.length > most)
    throw usageError(invocation, `the argument "${args[most]}" is one too many`);
}
