import { reportOldCopies } from "../../upkeep/mirror/old-copies.ts";
import { prune, type PrunePlan, reportDroppedBases } from "../../upkeep/prune.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { FsvsError } from "../../model/errors.ts";
import { ROOT } from "../../model/path.ts";
import { parseRevision } from "../../model/revision.ts";
import { Names } from "../../repo/names.ts";
import { Repository } from "../../repo/repository.ts";
import { foldersWithHistoryIn } from "../../working-copy/identity/borrowed-history.ts";
import { askFirst, YES_FLAG } from "../arguments/ask-first.ts";
import { checkedSoleUrl } from "../arguments/chosen-urls.ts";
import type { Command } from "../command.ts";
import { requireLocal, targetUrl } from "../arguments/repository-target.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";

const REMEDY =
  'stop serving it and run "fsvs prune --before REV file:///REPOSITORY/PATH", or load an "svnadmin dump -r REV:HEAD"';

function describe(url: Bytes, tags: ReadonlyMap<Bytes, number>, plan: PrunePlan): Bytes[] {
  const lost = [...tags].filter(([, revision]) => revision < plan.firstKept).map(([name]) => name);
  return [
    `To be dropped: ${counted(plan.dropped, "revision")} of ${url} before revision ${plan.firstKept}.`,
    ...(lost.length > 0 ? [`These tags will lead nowhere: ${lost.sort().join(", ")}`] : []),
  ];
}

export const pruneCommand: Command = {
  name: "prune",
  summary: "Drop the older history of a working copy from a local repository",
  usage: ["--before REV [--yes] [-u NAME] [URL | DIR]"],
  description: [
    "After asking, drops all that the working copy's URL held before REV. The tree as of REV and every later one stay, with their numbers, and so does the history of other URLs. Naming the repository itself prunes all of it.",
    "A new repository is built and verified before it takes the old one's place; if the command is killed, run it again. Stop any server for the repository first.",
  ],
  examples: ["fsvs prune --before '{2025-01-01}' /etc"],
  flags: [{ name: "before", value: "REV", summary: "The oldest revision to keep." }, YES_FLAG],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    expectArguments(invocation, 0, 1);
    const before = flags.value("before");
    if (before === undefined) throw usageError(invocation, "--before is missing");
    const spec = parseRevision(before);
    const url = targetUrl(invocation, checkedSoleUrl);
    const place = requireLocal(url, "prune", REMEDY);

    const repository = Repository.open(url, new Names(), context);
    const revision = repository.resolve(spec);
    if (!repository.require(ROOT, revision).isDirectory)
      throw new FsvsError(`${url} is a file, not a directory`);
    const tags = repository.tags();
    repository.session.close();

    const others = foldersWithHistoryIn(context.areas, place).map(
      (folder) => `${folder} was once stored there, and loses those revisions too.`,
    );
    const approve = (plan: PrunePlan): void =>
      askFirst(invocation, [...describe(url, tags, plan), ...others]);
    const plan = prune(context, place, revision, approve);
    terminal.summary(
      plan
        ? `The history now starts with revision\t${plan.firstKept}.`
        : `There is no history before revision ${revision} to drop.`,
    );
    if (plan) reportDroppedBases(context, place, plan);
    reportOldCopies(context, place.folder);
  },
};
