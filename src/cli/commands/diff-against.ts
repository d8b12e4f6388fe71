import { changeFilter } from "../../config/filter.ts";
import { parseUrlSpec } from "../../config/urls.ts";
import { compareWithOtherTree } from "../../history/diff/other-tree.ts";
import { FsvsError } from "../../model/errors.ts";
import { withTargetTree } from "../../working-copy/target-tree.ts";
import { withPrivateFolder } from "../../sys/filesystem/files.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import { PATCH_FLAG, STAT_FLAG } from "../output/diffs/patch-printer.ts";
import { findTargets, scopesOf } from "../arguments/targets.ts";
import { checkListFlags, NAME_LIST_FLAGS, printNames } from "./diff-list.ts";
import { pagedDiff, showDifferences } from "./diff.ts";

export const diffAgainstCommand: Command = {
  name: "diff",
  selectedBy: ["against"],
  summary: "Compare the tree with another host's",
  usage: ["--against URL [-r REV] [-v] [-p | --stat | -l] [-f KINDS] [-N] [PATH...]"],
  description: [
    "With --against, the other URL, at its latest revision or the given one, is compared with the disk: content, mode, owner and extended attributes. An entry that differs only in its time is shown only with -v.",
  ],
  examples: ["fsvs diff --against svn://server/hosts/mail2/etc /etc/postfix"],
  flags: [
    { name: "against", value: "URL", summary: "The URL that stands for the root of the tree." },
    PATCH_FLAG,
    STAT_FLAG,
    ...NAME_LIST_FLAGS,
  ],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    checkListFlags(flags);
    const spec = parseUrlSpec(flags.value("against") ?? "");
    if (spec.url === undefined) throw new FsvsError("--against needs a URL, not the name of one");
    const { location, paths } = findTargets(invocation);
    const scopes = scopesOf(invocation, paths, 2);
    const filter = changeFilter(context.options);
    pagedDiff(invocation, () =>
      reading(invocation, location, (wc) =>
        withTargetTree(context, location.root, spec, (targetTree, url) =>
          withPrivateFolder((folder) => {
            const at = flags.revision ?? spec.target ?? "HEAD";
            const other = {
              targetTree,
              url,
              revision: targetTree.remotes.repository(url).resolve(at),
            };
            const found = compareWithOtherTree(
              wc,
              other,
              scopes,
              terminal.isVerbose,
              folder,
            ).filter(({ changes }) => changes & filter);
            if (flags.has("list")) printNames(terminal, found);
            else showDifferences(invocation, targetTree, found, folder, true);
          }),
        ),
      ),
    );
  },
};
