import type { Command } from "../command.ts";
import { importCommand } from "../commands/import.ts";

/** Commands that bring in the history of another tool. */
export const IMPORT_COMMANDS: readonly Command[] = [importCommand];
