import { enclosingWorkingCopy } from "../../config/location.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import type { Invocation } from "../command.ts";
import { Level } from "./verbosity.ts";

/** A machine is restored with the settings that were saved last, if they lie in a working copy. */
export function noteUnsavedSettings({ context, terminal }: Invocation): void {
  const { areas, report } = context;
  const holder = enclosingWorkingCopy(areas, areas.conf);
  if (!holder || terminal.level < Level.normal) return;
  report({
    type: "notice",
    message: `the settings in ${areas.conf} have changed; to store them too, run "fsvs save ${shellWord(holder.root)}"`,
  });
}
