import { existingFolder } from "../../config/location.ts";
import { parseUrlSpec } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { finishTransfersAbove } from "../../sync/nesting/recovery.ts";
import { split } from "../../sync/nesting/split.ts";
import type { Landed } from "../../sync/nesting/transfer.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { givenMessage } from "../arguments/log-message.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";
import type { Command, Invocation } from "../command.ts";
import { changing } from "../open.ts";
import { noteUnsavedSettings } from "../output/unsaved-settings.ts";

function splitGiven(invocation: Invocation, folder: Bytes): Landed {
  const [, given] = invocation.args;
  const { url, ...settings } = given === undefined ? {} : parseUrlSpec(given);
  if (Object.keys(settings).length > 0)
    throw usageError(invocation, `"${given}" is not a plain URL`);
  const { location, paths } = findTargets(invocation, [folder]);
  if (paths[0] === ROOT) throw new FsvsError(`${folder} is a working copy of its own already`);
  const message = givenMessage(invocation);
  return changing(invocation, location, (wc) => split(wc, { path: paths[0], url, message }));
}

export const splitCommand: Command = {
  name: "split",
  summary: "Make a directory a working copy of its own, with its history",
  usage: ["[-m TEXT | -F FILE] DIR [URL]"],
  description: [
    "Copies a versioned directory to a new URL in the same repository, and makes it a working copy of that. By default the URL lies beside that of the outer working copy, which leaves the directory out from then on. Nothing in the tree changes, and local changes stay uncommitted.",
    "Patterns, groups, options, pipes, encryption, marks, registered commands, purged paths and the trash go with it, and autosave goes on saving it.",
    "The outer URL keeps what it had of the directory, so its other working copies lose no file. Once they are updated, the same command there follows this split.",
  ],
  examples: ["fsvs split /srv/www"],
  flags: [JSON_FLAG],
  run(invocation) {
    const { context, terminal, args } = invocation;
    expectArguments(invocation, 1, 2);
    const folder = existingFolder(args[0] ?? "");
    const { url, revision } =
      finishTransfersAbove(context, folder, "split") ?? splitGiven(invocation, folder);
    if (terminal.format === "json") terminal.json({ type: "split", path: folder, url, revision });
    terminal.summary(`${folder} is now a working copy of ${url}, from revision ${revision}.`);
    noteUnsavedSettings(invocation);
  },
};
