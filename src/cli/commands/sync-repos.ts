import { FsvsError } from "../../model/errors.ts";
import { withLock } from "../../sync/recovery.ts";
import { syncRepos } from "../../sync/resync/sync-repos.ts";
import { urlTargets } from "../arguments/chosen-urls.ts";
import type { Command } from "../command.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

export const syncReposCommand: Command = {
  name: "sync-repos",
  summary: "Rebuild the entry list from the repository",
  usage: ["[-r REV] [DIR]"],
  description: [
    "Forgets what it knew about the entries, and takes the repository as their base. Nothing on disk changes; what differs from the repository then shows in status. This repairs a lost or damaged entry list, is the way on after the repository was lost, replaced or restored from a backup, and lets a machine adopt the tree that a similar one committed.",
    "Marks and pipes stay. The next commit stores all that the repository lacks. If the local repository of save is gone, a new one is made.",
  ],
  examples: ["fsvs sync-repos /etc"],
  run(invocation) {
    expectArguments(invocation, 0, 1);
    const { context, terminal, flags } = invocation;
    if (flags.has("url"))
      throw new FsvsError("sync-repos always reads all URLs, so it takes no -u");
    const { location } = findTargets(invocation);
    terminal.outliveReader();
    withLock(context, location, (wc) =>
      syncRepos(wc, urlTargets(invocation, wc), ({ url }, revision) =>
        terminal.summary(`sync-repos for ${url} rev\t${revision}.`),
      ),
    );
  },
};
