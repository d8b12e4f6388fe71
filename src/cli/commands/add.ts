import { add } from "../../sync/marks/marks.ts";
import { chosenUrl } from "../arguments/chosen-urls.ts";
import type { Command } from "../command.ts";
import { changing } from "../open.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const addCommand: Command = {
  name: "add",
  summary: "Version entries although a pattern ignores them",
  usage: ["[-u NAME] PATH..."],
  description: [
    "Marks the entries, and any new directories above them, for the next commit. What lies below a directory is still matched against the patterns. With -u, the entries are pinned to that URL, and a commit to another leaves them out.",
  ],
  examples: ["fsvs add ~/.ssh/config"],
  run(invocation) {
    expectArguments(invocation, 1);
    const { location, paths } = findTargets(invocation);
    changing(invocation, location, (wc) => add(wc, paths, chosenUrl(invocation, wc)?.id));
  },
};
