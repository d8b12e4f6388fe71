import { updateAfterChange } from "../upkeep/mirror/update.ts";
import type { Command } from "./command.ts";

/** These write to the local repository. `save`, `commit` and `tag` see to the mirrors. */
const WRITERS = ["message", "rollback", "import", "split", "join"];

/** Has a command that writes to the local repository update the mirrors afterwards. */
export function thenMirrors(command: Command): Command {
  if (!WRITERS.includes(command.name)) return command;
  return {
    ...command,
    run(invocation) {
      const { context, flags } = invocation;
      const code = command.run(invocation) ?? 0;
      if (!flags.has("dry-run")) updateAfterChange(context);
      return code;
    },
  };
}
