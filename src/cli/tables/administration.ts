import type { Command } from "../command.ts";
import { saveCommand } from "../commands/save.ts";

/** Commands for setting up and looking after a machine. */
export const ADMINISTRATION_COMMANDS: readonly Command[] = [saveCommand];
