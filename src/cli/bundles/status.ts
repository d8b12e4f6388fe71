/**
 * The entry point of a bundle with status alone. Scripts run it often, and it loads in a third of
 * the time.
 */
import { CommandTable } from "../arguments/command-table.ts";
import { statusCommand } from "../commands/status.ts";
import { runProgram } from "../main.ts";

export const main = (beforeExit?: () => void): never =>
  runProgram(new CommandTable([statusCommand], []), beforeExit);
