import { buildNewList } from "../../sync/setup/build-list.ts";
import { withLock } from "../../sync/recovery.ts";
import type { Command } from "../command.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const buildNewListCommand: Command = {
  name: "_build-new-list",
  summary: "Rebuild the entry list from the disk, for tests",
  usage: ["[DIR]"],
  description: [
    "Takes the tree as it is for the base, without asking the repository. Revisions and marks are lost, and the next commit sends every entry as new. To repair a working copy, use sync-repos.",
  ],
  examples: ["fsvs _build-new-list"],
  run(invocation) {
    expectArguments(invocation, 0, 1);
    withLock(invocation.context, findTargets(invocation).location, buildNewList);
  },
};
