import { checkNamedAreas } from "../../config/areas.ts";
import { existingFolder, locationOf } from "../../config/location.ts";
import { Rank } from "../../config/options.ts";
import { looksLikeUrl, parseUrlSpec } from "../../config/urls.ts";
import { entryEvent } from "../../model/events.ts";
import { contentsFirst, ROOT } from "../../model/path.ts";
import { checkout } from "../../sync/checkout.ts";
import { restoreMachine } from "../../upkeep/machine/restore-machine.ts";
import type { Command, Invocation } from "../command.ts";
import { delayAfter } from "../delay.ts";
import { reading } from "../open.ts";
import { enter } from "../arguments/targets.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";

function checkoutMachine(invocation: Invocation): void {
  const { context, terminal, args, flags } = invocation;
  expectArguments(invocation, 2, 2);
  const [folder = "", backup = ""] = args;
  const top = existingFolder(folder);
  const softroot = context.options.text("softroot");
  if (softroot !== "" && existingFolder(softroot) !== top)
    throw usageError(invocation, `${folder} is not the softroot, which is ${softroot}`);
  // This must come before the first use of the areas, which lie below the softroot.
  context.options.add({ name: "softroot", value: top, rank: Rank.commandLine, source: folder });
  enter(invocation, locationOf(context.areas, top), [[ROOT, folder]]);
  terminal.outliveReader();
  restoreMachine(context, {
    backup,
    revision: flags.revision,
    key: flags.value("key"),
    onRestored: ({ root }, url, revision) =>
      terminal.summary(`Restored ${root} from ${url} at revision\t${revision}.`),
  });
  delayAfter(invocation, "checkout");
}

export const checkoutCommand: Command = {
  name: "checkout",
  aliases: ["co"],
  summary: "Make a working copy from one or more URLs",
  usage: ["[-r REV] [DIR] URL...", "--machine [-r REV] [--key FILE] DIR BACKUP"],
  description: [
    "Sets the URLs of a directory that exists, by default the current one, and restores their entries with all metadata. Directories that are already there, such as mount points, are filled. If a file with other content is in the way, nothing is written.",
    "Without the key, encrypted files are named and left out, and the exit code is 2. They do not count as deleted. Once the key is there, the same checkout or a revert brings them.",
    "With --machine, DIR becomes the machine whose / was saved in BACKUP, with /etc and all its other working copies. BACKUP is the folder or URL of a repository or a mirror, wherever that is now; if it holds several machines, give the URL of one's /. A repository that was on the lost disk is copied back. DIR is the softroot, so the state of fsvs lands where that machine looks for it. The command can be repeated.",
  ],
  examples: [
    "fsvs checkout /srv/www svn://server/www/trunk",
    "fsvs checkout --machine --key /media/stick/age-identity /mnt /media/backup/fsvs",
  ],
  flags: [
    { name: "machine", summary: "Restore a whole machine, with the working copies inside it." },
    {
      name: "key",
      value: "FILE",
      summary: "With --machine, the copy of age-identity to decrypt with. The machine gets it too.",
    },
  ],
  run(invocation) {
    const { context, terminal, args, flags } = invocation;
    if (flags.has("machine")) return checkoutMachine(invocation);
    if (flags.has("key"))
      throw usageError(invocation, "--key needs --machine; here, name it in FSVS_AGE_IDENTITY");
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
