import type { Groups } from "../../../scan/patterns/groups.ts";
import type { Invocation } from "../../command.ts";

/** Prints how often each pattern was tried and matched, if the option group_stats is on. */
export function printGroupStatistics({ context, terminal }: Invocation, groups: Groups): void {
  if (!context.options.flag("group_stats")) return;
  terminal.line("\nGrouping statistics (tested, matched, groupname, pattern):\n");
  for (const { pattern, tested, matched } of groups.uses)
    terminal.line(`${tested}\t${matched}\t${pattern.group}\t${terminal.safe(pattern.text)}`);
}
