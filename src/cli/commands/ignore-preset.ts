import { counted } from "../../model/text/counted.ts";
import { presetNamed } from "../../scan/patterns/presets.ts";
import { addPreset } from "../../sync/setup/patterns.ts";
import type { Command } from "../command.ts";
import { noteStillVersioned } from "../output/listings/still-versioned.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const ignorePresetCommand: Command = {
  name: "ignore",
  selectedBy: ["preset"],
  summary: "Add a ready-made list of patterns",
  usage: ["--preset etc|root|home [DIR]"],
  description: [
    "With --preset, a maintained list is added: etc for the leftovers of editors and package managers, locks and caches in /etc; home for those in a home folder; root for a whole machine, with both of these and the contents of the virtual filesystems. Patterns that are already there are not added again.",
  ],
  examples: ["fsvs ignore --preset etc /etc"],
  flags: [{ name: "preset", value: "etc|root|home", summary: "The list of patterns to add." }],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    expectArguments(invocation, 0, 1);
    const names = flags.values("preset").map(presetNamed);
    const { location } = findTargets(invocation);
    const added = names.flatMap((name) => addPreset(context, location, name));
    terminal.summary(`${counted(added.length, "pattern")} added.`);
    noteStillVersioned(invocation, location, added);
  },
};
