import { MILLISECOND } from "../../model/metadata.ts";
import { modifiedAt } from "../../sys/filesystem/files.ts";
import { listFile } from "../../waa/store.ts";
import type { Command } from "../command.ts";
import { waitForNextSecond } from "../delay.ts";
import { findTargets } from "../arguments/targets.ts";

export const delayCommand: Command = {
  name: "delay",
  summary: "Wait until the second of the last change to the state is over",
  usage: ["[PATH]"],
  description: [
    "For scripts that were written for FSVS 1.2, which could miss a change made in the same second as a commit. Change detection no longer needs it.",
  ],
  examples: ["fsvs delay /etc"],
  run(invocation) {
    const { location } = findTargets(invocation);
    const times = [listFile(location), `${location.conf}/Urls`].map((file) =>
      Number((modifiedAt(file) ?? 0n) / MILLISECOND),
    );
    waitForNextSecond(Math.min(Math.max(...times), Date.now()));
  },
};
