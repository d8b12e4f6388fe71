import type { Command } from "../command.ts";
import { addCommand } from "../commands/add.ts";
import { buildNewListCommand } from "../commands/build-new-list.ts";
import { catCommand } from "../commands/cat.ts";
import { checkoutCommand } from "../commands/checkout.ts";
import { commitCommand } from "../commands/commit.ts";
import { copyCommand } from "../commands/copy.ts";
import { copyfromDetectCommand } from "../commands/copyfrom-detect.ts";
import { delayCommand } from "../commands/delay.ts";
import { diffCommand } from "../commands/diff.ts";
import { exportCommand } from "../commands/export.ts";
import { groupsCommand, ignoreCommand } from "../commands/groups.ts";
import { helpCommand } from "../commands/help.ts";
import { infoRevisionCommand } from "../commands/info-revision.ts";
import { infoCommand } from "../commands/info.ts";
import { logCommand } from "../commands/log.ts";
import { propDelCommand } from "../commands/prop-del.ts";
import { propGetCommand } from "../commands/prop-get.ts";
import { propListCommand } from "../commands/prop-list.ts";
import { propSetCommand } from "../commands/prop-set.ts";
import { relIgnoreCommand } from "../commands/rel-ignore.ts";
import { remoteStatusCommand } from "../commands/remote-status.ts";
import { resolvedCommand } from "../commands/resolved.ts";
import { revertCommand } from "../commands/revert.ts";
import { statusCommand } from "../commands/status.ts";
import { syncReposCommand } from "../commands/sync-repos.ts";
import { uncopyCommand } from "../commands/uncopy.ts";
import { unversionCommand } from "../commands/unversion.ts";
import { updateCommand } from "../commands/update.ts";
import { urlsCommand } from "../commands/urls.ts";

/** The commands of FSVS 1.2. Their names, and no others, may be shortened. */
export const ORIGINAL_COMMANDS: readonly Command[] = [
  urlsCommand,
  statusCommand,
  commitCommand,
  updateCommand,
  remoteStatusCommand,
  revertCommand,
  checkoutCommand,
  exportCommand,
  diffCommand,
  logCommand,
  catCommand,
  infoCommand,
  infoRevisionCommand,
  ignoreCommand,
  relIgnoreCommand,
  groupsCommand,
  addCommand,
  unversionCommand,
  copyCommand,
  uncopyCommand,
  copyfromDetectCommand,
  resolvedCommand,
  propSetCommand,
  propGetCommand,
  propDelCommand,
  propListCommand,
  syncReposCommand,
  delayCommand,
  buildNewListCommand,
  helpCommand,
];
