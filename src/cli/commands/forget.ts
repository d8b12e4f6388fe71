import { absoluteLocation, checkNamedAreas } from "../../config/areas.ts";
import { enclosingWorkingCopy, locationOf, resolveArgument } from "../../config/location.ts";
import { FsvsError } from "../../model/errors.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { forget } from "../../sync/nesting/forget.ts";
import { finishTransfersAbove } from "../../sync/nesting/recovery.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";
import type { Command } from "../command.ts";

export const forgetCommand: Command = {
  name: "forget",
  summary: "Stop tracking a working copy, and keep its files and history",
  usage: ["DIR"],
  description: [
    "DIR is no working copy afterwards, and autosave passes it over. Its files and its history stay as they are, and no repository is contacted. The directory need not exist any more.",
    "Its settings and trash are kept: a later save of DIR goes on where it stopped. A working copy around it leaves it out until it is added there, and then uses its pipes and encryption.",
  ],
  examples: ["fsvs forget /srv/www"],
  run(invocation) {
    const { context, terminal, args } = invocation;
    const { areas } = context;
    expectArguments(invocation, 1, 1);
    checkNamedAreas(areas, context.options);
    const resolved = resolveArgument(areas, args[0] ?? "");
    finishTransfersAbove(context, resolved);
    // A link to another working copy may have taken the name of a tree that is gone.
    const root = [absoluteLocation(args[0] ?? ""), resolved].find(
      (at) => enclosingWorkingCopy(areas, at)?.root === at,
    );
    if (root === undefined) {
      const around = findTargets(invocation).location.root;
      throw new FsvsError(
        `${resolved} is not a working copy of its own, but a part of ${around}`,
        `to stop versioning that part, ignore it and run "fsvs unversion ${shellWord(resolved)}"`,
      );
    }
    const urls = forget(context, locationOf(areas, root));
    const history = urls.length > 0 ? ` Its history stays in ${urls.join(" and ")}.` : "";
    terminal.summary(`${root} is no longer a working copy.${history}`);
  },
};
