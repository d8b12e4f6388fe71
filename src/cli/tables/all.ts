import { CommandTable } from "../arguments/command-table.ts";
import { ADMINISTRATION_COMMANDS } from "./administration.ts";
import { HISTORY_COMMANDS } from "./history.ts";
import { ORIGINAL_COMMANDS } from "./original.ts";
import { REPOSITORY_COMMANDS } from "./repository.ts";

export const COMMANDS = new CommandTable(ORIGINAL_COMMANDS, [
  ...ADMINISTRATION_COMMANDS,
  ...HISTORY_COMMANDS,
  ...REPOSITORY_COMMANDS,
]);
