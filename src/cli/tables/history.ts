import type { Command } from "../command.ts";
import { blameCommand } from "../commands/blame.ts";
import { diffAgainstCommand } from "../commands/diff-against.ts";
import { diffChangeCommand } from "../commands/diff-change.ts";
import { diffListCommand } from "../commands/diff-list.ts";
import { findCommand } from "../commands/find.ts";
import { grepCommand } from "../commands/grep.ts";
import { historyCommand } from "../commands/history.ts";
import { logHtmlCommand } from "../commands/log-html.ts";
import { messageCommand } from "../commands/message.ts";
import { registerCommand } from "../commands/register.ts";
import { revertElsewhereCommand } from "../commands/revert-elsewhere.ts";
import { rollbackCommand } from "../commands/rollback.ts";
import { showCommand } from "../commands/show.ts";
import { tagCommand } from "../commands/tag.ts";

/** The commands that work with the history, and the forms of original commands that do. */
export const HISTORY_COMMANDS: readonly Command[] = [
  tagCommand,
  rollbackCommand,
  revertElsewhereCommand,
  showCommand,
  historyCommand,
  blameCommand,
  grepCommand,
  logHtmlCommand,
  findCommand,
  // `diff --against` and `diff -c` also take -l, so they must be tried before `diff -l`.
  diffAgainstCommand,
  diffChangeCommand,
  diffListCommand,
  messageCommand,
  registerCommand,
];
