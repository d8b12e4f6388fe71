/** The entry point of a bundle with commit alone, which loads in half the time of the main one. */
import { CommandTable } from "../arguments/command-table.ts";
import { commitCommand } from "../commands/commit.ts";
import { runProgram } from "../main.ts";

export const main = (beforeExit?: () => void): never =>
  runProgram(new CommandTable([commitCommand], []), beforeExit);
