import { enclosingWorkingCopy, existingFolder } from "../../config/location.ts";
import { FsvsError } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { join } from "../../sync/nesting/join.ts";
import { finishTransfersAbove } from "../../sync/nesting/recovery.ts";
import type { Landed } from "../../sync/nesting/transfer.ts";
import { changeWorkingCopy } from "../../sync/recovery.ts";
import { folderOf } from "../../sys/filesystem/files.ts";
import { JSON_FLAG } from "../arguments/flags.ts";
import { givenMessage } from "../arguments/log-message.ts";
import { enter, findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";
import type { Command, Invocation } from "../command.ts";
import { changing } from "../open.ts";
import { noteUnsavedSettings } from "../output/unsaved-settings.ts";

function joinGiven(invocation: Invocation, folder: Bytes): Landed {
  const { context } = invocation;
  const inner = enclosingWorkingCopy(context.areas, folder);
  if (inner?.root !== folder) {
    const { root } = findTargets(invocation, [folder]).location;
    throw new FsvsError(`${folder} is not a working copy of its own, but a part of ${root}`);
  }
  const outer = folder === "/" ? undefined : enclosingWorkingCopy(context.areas, folderOf(folder));
  if (!outer)
    throw new FsvsError(
      `cannot join ${folder}: no working copy lies around it`,
      'start one first, with "fsvs save DIR" for a directory above it',
    );
  enter(invocation, outer, [[ROOT, outer.root]]);
  const message = givenMessage(invocation);
  return changing(invocation, outer, (wc) =>
    changeWorkingCopy(context, inner, (part) => join(wc, part, message)),
  );
}

export const joinCommand: Command = {
  name: "join",
  summary: "Take an inner working copy into the outer one, with its history",
  usage: ["[-m TEXT | -F FILE] DIR"],
  description: [
    "Copies the working copy at DIR into the URL of the nearest one around it, of which it is a part from then on. Both must be up to date and use the same repository. Nothing in the tree changes, and local changes stay uncommitted.",
    "Its patterns, groups, pipes, marks, registered commands, purged paths, tags and trash go with it, and autosave goes on saving it. If it encrypts its private files, the outer working copy does so from then on.",
  ],
  examples: ["fsvs save / && fsvs join /etc"],
  flags: [JSON_FLAG],
  run(invocation) {
    const { context, terminal, args } = invocation;
    expectArguments(invocation, 1, 1);
    const folder = existingFolder(args[0] ?? "");
    const { url, revision } =
      finishTransfersAbove(context, folder, "join") ?? joinGiven(invocation, folder);
    const outer = enclosingWorkingCopy(context.areas, folder)?.root;
    if (terminal.format === "json") terminal.json({ type: "join", path: folder, url, revision });
    terminal.summary(`${folder} is now a part of ${outer}, from revision ${revision}.`);
    noteUnsavedSettings(invocation);
  },
};
