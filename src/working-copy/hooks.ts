/** Runs the user's hooks before and after a commit or an update, while no lock is held. */
import type { Context } from "../config/context.ts";
import type { Location } from "../config/location.ts";
import { FsvsError } from "../model/errors.ts";
import { ROOT } from "../model/path.ts";
import { run, shell } from "../sys/process/child.ts";
import { exists, isExecutable } from "../sys/filesystem/files.ts";
import { STDERR } from "../sys/process/streams.ts";
import { commandEnvironmentOf } from "./command-environment.ts";

type HookName = "pre-commit" | "post-commit" | "post-update";

/**
 * Runs the global hook, then this working copy's. Only a failing pre-commit hook stops the command.
 */
export function runHooks(
  context: Context,
  location: Location,
  name: HookName,
  revision?: number,
): void {
  const hooks = [context.areas.conf, location.conf].map((folder) => `${folder}/hooks/${name}`);
  for (const hook of hooks.filter(exists)) {
    if (!isExecutable(hook)) {
      context.report({
        type: "notice",
        message: `the hook ${hook} is not executable, and was not run`,
      });
      continue;
    }
    // Run it through a shell, so that it needs no #! line. Its output goes to stderr,
    // because scripts parse ours.
    const code = run(
      {
        ...commandEnvironmentOf(context, location)(ROOT, revision),
        argv: shell('exec "$1"', hook),
      },
      { output: STDERR },
    );
    if (code === 0) continue;
    const message = `the hook ${hook} failed with exit code ${code}`;
    if (name === "pre-commit") throw new FsvsError(`nothing was committed: ${message}`);
    context.report({ type: "notice", message });
  }
}
