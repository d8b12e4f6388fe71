import { verifyListed } from "../../automatic/verify-listed.ts";
import { refuseIfOnlyRootSaves } from "../arguments/sudo.ts";
import { expectArguments } from "../arguments/usage.ts";
import type { Command } from "../command.ts";
import { passedOn } from "./autosave.ts";

export const verifyAllCommand: Command = {
  name: "verify",
  selectedBy: ["all"],
  summary: "Verify all that autosave saves, and the mirrors",
  usage: ["--all"],
  description: [
    "With --all, as the monthly timer runs it, it verifies each working copy that autosave saves, and reads every byte of each mirror in a folder. A mirror whose disk is absent is named and passed over.",
  ],
  examples: ["fsvs verify --all"],
  flags: [{ name: "all", summary: "Verify all that autosave saves, and the mirrors in folders." }],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    expectArguments(invocation, 0, 0);
    refuseIfOnlyRootSaves(context.areas);
    terminal.outliveReader();
    const words = [...passedOn(invocation), ...flags.values("verbose").map(() => "--verbose")];
    return verifyListed(context, words, (line) => terminal.summary(line));
  },
};
