import { checkNamedAreas } from "../../config/areas.ts";
import { existingFolder, locationOf } from "../../config/location.ts";
import { looksLikeUrl, parseUrlSpec } from "../../config/urls.ts";
import { entryEvent } from "../../model/events.ts";
import { contentsFirst, ROOT } from "../../model/path.ts";
import { checkout } from "../../sync/checkout.ts";
import type { Command } from "../command.ts";
import { delayAfter } from "../delay.ts";
import { reading } from "../open.ts";
import { enter } from "../arguments/targets.ts";
import { usageError } from "../arguments/usage.ts";

export const checkoutCommand: Command = {
  name: "checkout",
  aliases: ["co"],
  summary: "Make a working copy from one or more URLs",
  usage: ["[-r REV] [DIR] URL..."],
  description: [
    "Sets the URLs of a directory that exists, by default the current one, and restores their entries with all metadata. Directories that are already there, such as mount points, are filled. If a file with other content is in the way, nothing is written.",
    "To restore a system that is mounted below another, give its mount point as the option softroot.",
  ],
  examples: [
    "fsvs checkout /srv/www svn://server/www/trunk",
    "fsvs checkout -o softroot=/mnt /mnt svn://server/hosts/mail",
  ],
  run(invocation) {
    const { context, terminal, args, flags } = invocation;
    const specs = args.filter(looksLikeUrl).map(parseUrlSpec);
    const [folder, another] = args.filter((argument) => !looksLikeUrl(argument));
    if (another !== undefined)
      throw usageError(invocation, `neither "${folder}" nor "${another}" is a URL`);
    if (specs.length === 0) throw usageError(invocation, "a URL is missing");
    checkNamedAreas(context.areas, context.options);
    const location = locationOf(context.areas, existingFolder(folder ?? "."));
    enter(invocation, location, [[ROOT, folder]]);
    const revisions = checkout(context, location, specs, flags.revision);
    if (terminal.isVerbose) {
      terminal.showPathsOf(location.root, [[ROOT, "."]]);
      reading(invocation, location, (wc) => {
        for (const [path, entry] of contentsFirst(wc.entries.walk(), ([at]) => at))
          context.report(entryEvent(path, entry, 0));
      });
    }
    for (const [{ url }, revision] of revisions) {
      terminal.summary(`Checked out ${url} at revision\t${revision}.`);
    }
    delayAfter(invocation, "checkout");
  },
};
