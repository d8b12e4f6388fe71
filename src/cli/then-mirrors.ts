import { updateAfterChange } from "../upkeep/mirror/update.ts";
import type { Command } from "./command.ts";

/** These can write to the local repository. `save` and `commit` update the mirrors themselves. */
const WRITERS = ["tag", "message", "rollback", "import", "split", "join"];

/** Has a command that writes to the local repository update the mirrors afterwards. */
export function thenMirrors(command: Command): Command {
  if (!WRITERS.includes(command.name)) return command;
  return {
    ...command,
    run(invocation) {
      const { context, flags, args } = invocation;
      const code = command.run(invocation) ?? 0;
      const onlyLists = command.name === "tag" && args.length === 0;
      if (!onlyLists && !flags.has("dry-run")) updateAfterChange(context);
      return code;
    },
  };
}
