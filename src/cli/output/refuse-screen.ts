import { FsvsError } from "../../model/errors.ts";
import type { Terminal } from "./terminal.ts";

/** Raw content could hold anything, also what a terminal takes for commands. */
export function refuseScreen(terminal: Terminal, what: string): void {
  if (terminal.isScreen)
    throw new FsvsError(`${what} is not written to a terminal`, "send it to a file or a pipe");
}
