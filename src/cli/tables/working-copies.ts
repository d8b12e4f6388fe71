import type { Command } from "../command.ts";

/** Commands that list, divide, unite and give up working copies. */
export const WORKING_COPY_COMMANDS: readonly Command[] = [];
