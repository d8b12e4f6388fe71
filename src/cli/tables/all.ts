import { CommandTable } from "../arguments/command-table.ts";
import { thenMirrors } from "../then-mirrors.ts";
import { ADMINISTRATION_COMMANDS } from "./administration.ts";
import { HISTORY_COMMANDS } from "./history.ts";
import { IMPORT_COMMANDS } from "./importing.ts";
import { ORIGINAL_COMMANDS } from "./original.ts";
import { REPOSITORY_COMMANDS } from "./repository.ts";
import { WORKING_COPY_COMMANDS } from "./working-copies.ts";

const ADDED_COMMANDS = [
  ...ADMINISTRATION_COMMANDS,
  ...HISTORY_COMMANDS,
  ...REPOSITORY_COMMANDS,
  ...WORKING_COPY_COMMANDS,
  ...IMPORT_COMMANDS,
];

export const COMMANDS = new CommandTable(ORIGINAL_COMMANDS, ADDED_COMMANDS.map(thenMirrors));
