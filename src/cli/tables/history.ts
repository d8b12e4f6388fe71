import type { Command } from "../command.ts";
import { diffAgainstCommand } from "../commands/diff-against.ts";
import { diffListCommand } from "../commands/diff-list.ts";
import { findCommand } from "../commands/find.ts";
import { historyCommand } from "../commands/history.ts";
import { logHtmlCommand } from "../commands/log-html.ts";
import { messageCommand } from "../commands/message.ts";
import { registerCommand } from "../commands/register.ts";
import { revertElsewhereCommand } from "../commands/revert-elsewhere.ts";
import { rollbackCommand } from "../commands/rollback.ts";
import { tagCommand } from "../commands/tag.ts";

/** The commands that work with the history, and the forms of original commands that do. */
export const HISTORY_COMMANDS: readonly Command[] = [
  tagCommand,
  rollbackCommand,
  revertElsewhereCommand,
  historyCommand,
  logHtmlCommand,
  findCommand,
  // `diff --against` also takes -l, so it must be tried before `diff -l`.
  diffAgainstCommand,
  diffListCommand,
  messageCommand,
  registerCommand,
];
