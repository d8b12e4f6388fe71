import type { Command } from "../command.ts";

/** Commands that take data out of a repository, or rewrite it. */
export const REPOSITORY_COMMANDS: readonly Command[] = [];
