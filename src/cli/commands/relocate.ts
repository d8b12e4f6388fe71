import { absoluteLocation, checkNamedAreas } from "../../config/areas.ts";
import { existingFolder, isWorkingCopy } from "../../config/location.ts";
import { parseUrlSpec } from "../../config/urls.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError, present } from "../../model/errors.ts";
import { absolute, nameOf } from "../../model/path.ts";
import { adoptMovedTree } from "../../sync/setup/adopt.ts";
import { withLock } from "../../sync/recovery.ts";
import { relocate } from "../../sync/setup/relocate.ts";
import { folderOf } from "../../sys/filesystem/files.ts";
import { withoutLinks } from "../../working-copy/boundary/boundary.ts";
import { soleUrl } from "../arguments/chosen-urls.ts";
import type { Command, Invocation } from "../command.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";

function followTree(invocation: Invocation, given: Bytes): void {
  const { context, terminal, args, flags } = invocation;
  expectArguments(invocation, 0, 1);
  if (flags.has("url")) throw new FsvsError("give --from or -u, not both");
  checkNamedAreas(context.areas, context.options);
  // Don't resolve the last name: the old name may now be a symlink to the new place.
  const place = absoluteLocation(given);
  const literal = absolute(withoutLinks(folderOf(place)), nameOf(place));
  const from = isWorkingCopy(context.areas, place) ? place : literal;
  for (const { root } of adoptMovedTree(context, from, existingFolder(args[0] ?? ".")))
    terminal.summary(`The working copy is now at ${root}.`);
}

function followRepository(invocation: Invocation): void {
  const { context, terminal, args } = invocation;
  expectArguments(invocation, 1, 2);
  const { url, ...settings } = parseUrlSpec(args[0] ?? "");
  if (url === undefined || Object.keys(settings).length > 0)
    throw usageError(invocation, `"${args[0]}" is not a plain URL`);
  withLock(context, findTargets(invocation, args.slice(1)).location, (wc) => {
    const old = soleUrl(invocation, wc);
    relocate(
      wc,
      present(
        wc.urls.find((known) => known.url === old),
        "URL",
      ),
      url,
    );
    terminal.summary(`Relocated from ${old} to ${url}.`);
  });
}

export const relocateCommand: Command = {
  name: "relocate",
  summary: "Follow a repository or a working copy that has moved",
  usage: ["[-u NAME] URL [DIR]", "--from OLD_DIR [DIR]"],
  description: [
    "With a URL, the working copy goes on with its repository at that new address. It must be the same repository, with all the revisions that the working copy has seen, and the same directory in it. With several URLs, -u says which one has moved.",
    "With --from, a tree that was renamed or moved to DIR, by default the current directory, gets the entry list, URLs, patterns and trash that it had at OLD_DIR. So do the working copies inside it.",
  ],
  examples: [
    "fsvs relocate svn://new-server/hosts/mail/etc /etc",
    "mv /srv/www /srv/web && fsvs relocate --from /srv/www /srv/web",
  ],
  flags: [{ name: "from", value: "OLD_DIR", summary: "Where the tree was before it was moved." }],
  run(invocation) {
    const from = invocation.flags.value("from");
    if (from === undefined) followRepository(invocation);
    else followTree(invocation, from);
  },
};
