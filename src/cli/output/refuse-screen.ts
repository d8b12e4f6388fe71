import { FsvsError } from "../../model/errors.ts";
import type { Terminal } from "./terminal.ts";

/** Refuses to write raw content to a terminal, which could take parts of it for commands. */
export function refuseScreen(terminal: Terminal, what: string): void {
  if (terminal.isScreen)
    throw new FsvsError(`${what} is not written to a terminal`, "send it to a file or a pipe");
}
