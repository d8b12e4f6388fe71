import type { Command } from "../command.ts";
import { registerCommand } from "../commands/register.ts";

/** Commands that use the history, and further forms of the original ones that do. */
export const HISTORY_COMMANDS: readonly Command[] = [registerCommand];
