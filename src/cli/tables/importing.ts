import type { Command } from "../command.ts";

/** Commands that bring in the history of another tool. */
export const IMPORT_COMMANDS: readonly Command[] = [];
