import { looksLikeUrl } from "../../config/urls.ts";
import { reportOldCopies } from "../../upkeep/mirror/old-copies.ts";
import { purge, type PurgePlan, type PurgeRequest } from "../../upkeep/purge/purge.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { dotted, join, type Path, ROOT } from "../../model/path.ts";
import { formerPathsOf } from "../../working-copy/identity/borrowed-history.ts";
import { askFirst, YES_FLAG } from "../arguments/ask-first.ts";
import { checkedSoleUrl } from "../arguments/chosen-urls.ts";
import type { Command, Invocation } from "../command.ts";
import { reading } from "../open.ts";
import { givenUrl, requireLocal, urlOfFolder } from "../arguments/repository-target.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";

type Targets = Omit<PurgeRequest, "approve">;

const REMEDY =
  'stop serving it and run "fsvs purge file:///REPOSITORY/PATH", or filter it with svnadmin and svndumpfilter';
const LOOKALIKES_SHOWN = 20;

function namedByUrl(invocation: Invocation): Targets {
  const urls = invocation.args.map((argument) => givenUrl(invocation, argument));
  const places = urls.map((url) => ({ url, ...requireLocal(url, "purge", REMEDY) }));
  const { folder } = present(places[0], "URL");
  if (places.some((place) => place.folder !== folder))
    throw new FsvsError("the URLs lie in different repositories");
  if (places.some(({ path }) => path === ROOT))
    throw new FsvsError("the root of a repository cannot be purged");
  return { folder, home: undefined, paths: new Map(places.map(({ path, url }) => [path, url])) };
}

function namedByPath(invocation: Invocation): Targets {
  const { location, paths } = findTargets(invocation);
  return reading(invocation, location, (wc) => {
    const { folder, path: home } = requireLocal(
      checkedSoleUrl(invocation, wc),
      "purge from",
      REMEDY,
    );
    if (paths.includes(ROOT))
      throw new FsvsError("the root of a working copy cannot be purged", "name what is in it");
    const stored = (path: Path): Path => join(home, wc.remotes.names().storePath(path));
    const places = paths.flatMap((path) =>
      [stored(path), ...formerPathsOf(wc, path)].map((place) => [place, dotted(path)] as const),
    );
    return { folder, home, paths: new Map(places) };
  });
}

function describe(folder: Bytes, { named, related }: PurgePlan): Bytes[] {
  return [
    `To be erased from every revision of ${folder}:`,
    ...named.map((path) => `  /${path}`),
    ...related.map((path) => `  /${path} (a copy, or an earlier name)`),
  ];
}

function warnOfLookalikes({ context }: Invocation, folder: Bytes, paths: readonly Path[]): void {
  if (paths.length === 0) return;
  const urls = paths.slice(0, LOOKALIKES_SHOWN).map((path) => urlOfFolder(`${folder}/${path}`));
  const more = paths.length > urls.length ? [`and ${paths.length - urls.length} more`] : [];
  const heading = "the same content stays in these files, unless you purge them too:";
  context.report({ type: "notice", message: [heading, ...urls, ...more].join("\n  ") });
}

export const purgeCommand: Command = {
  name: "purge",
  summary: "Erase paths from all history of a local repository",
  usage: ["[--yes] [-u NAME] PATH...", "[--yes] URL..."],
  description: [
    "Erases the paths with their copies and earlier names from every revision, after listing them and asking. Revision numbers and everything else stay. A new repository is built and verified before it takes the old one's place; if the command is killed, run it again.",
    "A file that is still on disk stays there and is ignored from then on, so that the next commit does not store it again. Stop any server for the repository first.",
  ],
  examples: ["fsvs purge /etc/ssl/private/leaked.key"],
  flags: [YES_FLAG],
  run(invocation) {
    const { context, terminal, args } = invocation;
    expectArguments(invocation, 1);
    const urls = args.filter(looksLikeUrl).length;
    if (urls > 0 && urls < args.length) throw new FsvsError("give paths or URLs, not both");
    const targets = urls > 0 ? namedByUrl(invocation) : namedByPath(invocation);
    const approve = (plan: PurgePlan): void => {
      warnOfLookalikes(invocation, targets.folder, plan.lookalikes);
      askFirst(invocation, describe(targets.folder, plan));
    };
    const plan = purge(context, { ...targets, approve });
    terminal.summary(
      plan
        ? `Purged ${counted(plan.named.length + plan.related.length, "path")}.`
        : "The repository has been purged of that already.",
    );
    reportOldCopies(context, targets.folder);
  },
};
