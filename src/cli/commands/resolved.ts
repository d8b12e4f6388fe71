import { resolveConflicts } from "../../sync/marks/resolve.ts";
import type { Command } from "../command.ts";
import { changing } from "../open.ts";
import { findTargets, scopesOf } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const resolvedCommand: Command = {
  name: "resolved",
  summary: "Mark conflicts as settled",
  usage: ["[-R | -N] PATH..."],
  description: [
    "Takes what is now at each path as the outcome of its conflict, and removes the side files that the update left: NAME.mine and NAME.rREV. For a directory this covers its direct entries, and with -R everything below it.",
  ],
  examples: ["fsvs resolved /etc/hosts"],
  run(invocation) {
    expectArguments(invocation, 1);
    const { location, paths } = findTargets(invocation);
    const scopes = scopesOf(invocation, paths, 1);
    const { isVerbose } = invocation.terminal;
    changing(invocation, location, (wc) => resolveConflicts(wc, scopes, isVerbose));
  },
};
