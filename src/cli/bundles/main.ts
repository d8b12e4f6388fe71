/** The entry point of the bundle with all commands. */
import { runProgram } from "../main.ts";
import { COMMANDS } from "../tables/all.ts";

export const main = (beforeExit?: () => void): never => runProgram(COMMANDS, beforeExit);
