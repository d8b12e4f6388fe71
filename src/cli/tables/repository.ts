import type { Command } from "../command.ts";
import { archiveLoadCommand } from "../commands/archive-load.ts";
import { archiveCommand } from "../commands/archive.ts";
import { exportFormatCommand } from "../commands/export-format.ts";
import { exportLinkDestCommand } from "../commands/export-link-dest.ts";
import { mirrorCommand } from "../commands/mirror.ts";
import { pruneCommand } from "../commands/prune.ts";
import { purgeCommand } from "../commands/purge.ts";
import { verifyAllCommand } from "../commands/verify-all.ts";
import { verifyCommand } from "../commands/verify.ts";

/** Commands that take data out of a repository, check it, or rewrite it. */
export const REPOSITORY_COMMANDS: readonly Command[] = [
  exportFormatCommand,
  exportLinkDestCommand,
  mirrorCommand,
  archiveCommand,
  archiveLoadCommand,
  purgeCommand,
  pruneCommand,
  verifyCommand,
  verifyAllCommand,
];
