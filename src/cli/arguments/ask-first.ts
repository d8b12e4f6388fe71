import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import type { Invocation } from "../command.ts";
import type { FlagSpec } from "./flags.ts";

export const YES_FLAG: FlagSpec = { name: "yes", summary: "Do not ask first." };

/** Prints what is about to be lost, and throws unless the user agrees. */
export function askFirst({ context, terminal, flags }: Invocation, lines: readonly Bytes[]): void {
  for (const line of lines) {
    if (flags.has("yes")) terminal.summary(line);
    else terminal.line(terminal.safe(line));
  }
  terminal.flush();
  terminal.outliveReader();
  if (flags.has("yes") || context.confirm?.("This cannot be undone. Go on?")) return;
  throw context.confirm
    ? new FsvsError("nothing was changed")
    : new FsvsError("nothing was changed: there is no terminal to ask on", "to go on, add --yes");
}
