import type { Command } from "../command.ts";
import { exportFormatCommand } from "../commands/export-format.ts";
import { exportLinkDestCommand } from "../commands/export-link-dest.ts";

/** Commands that take data out of a repository, or rewrite it. */
export const REPOSITORY_COMMANDS: readonly Command[] = [exportFormatCommand, exportLinkDestCommand];
