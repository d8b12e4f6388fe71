import type { Command } from "../command.ts";
import { forgetCommand } from "../commands/forget.ts";
import { joinCommand } from "../commands/join.ts";
import { listWorkingCopiesCommand } from "../commands/list-working-copies.ts";
import { splitCommand } from "../commands/split.ts";

/** Commands that list, divide, unite and give up working copies. */
export const WORKING_COPY_COMMANDS: readonly Command[] = [
  listWorkingCopiesCommand,
  splitCommand,
  joinCommand,
  forgetCommand,
];
