import type { Command } from "../command.ts";
import { autosaveCommand } from "../commands/autosave.ts";
import { configCommand } from "../commands/config.ts";
import { encryptCommand } from "../commands/encrypt.ts";
import { ignorePresetCommand } from "../commands/ignore-preset.ts";
import { listCommand } from "../commands/list.ts";
import { relocateCommand } from "../commands/relocate.ts";
import { saveCommand } from "../commands/save.ts";
import { trashCommand } from "../commands/trash.ts";
import { watchCommand } from "../commands/watch.ts";

/** Commands for setting up and looking after a machine. */
export const ADMINISTRATION_COMMANDS: readonly Command[] = [
  saveCommand,
  autosaveCommand,
  watchCommand,
  listCommand,
  configCommand,
  encryptCommand,
  relocateCommand,
  trashCommand,
  ignorePresetCommand,
];
