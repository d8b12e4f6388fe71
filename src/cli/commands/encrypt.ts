import { findSavePlace } from "../../automatic/save.ts";
import { checkNamedAreas } from "../../config/areas.ts";
import {
  enclosingWorkingCopy,
  isForgotten,
  type Location,
  resolveArgument,
} from "../../config/location.ts";
import { ROOT } from "../../model/path.ts";
import { counted } from "../../model/text/counted.ts";
import { resume } from "../../sync/nesting/forget.ts";
import { defineUrls, localUrl } from "../../sync/setup/create.ts";
import {
  encryptPrivateFiles,
  hideKeyFromGit,
  stopEncrypting,
} from "../../sync/setup/encryption.ts";
import { reportLostRepository } from "../../sync/setup/local-repository.ts";
import { isFolder } from "../../sys/filesystem/files.ts";
import { warnIfGitHasKey } from "../../upkeep/import/key.ts";
import { provideKey } from "../../working-copy/secrets/age-keys.ts";
import { enter, findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";
import type { Command, Invocation } from "../command.ts";
import { changing } from "../open.ts";

/** Returns the location for a directory that was named, and lies in no working copy. */
function newLocation(invocation: Invocation): Location | undefined {
  const { context, args, flags } = invocation;
  if (args[0] === undefined || flags.has("off")) return undefined;
  checkNamedAreas(context.areas, context.options);
  const folder = resolveArgument(context.areas, args[0]);
  if (!isFolder(folder) || enclosingWorkingCopy(context.areas, folder)) return undefined;
  const { location } = findSavePlace(context, folder, false, () => undefined);
  if (isForgotten(context.areas, location.root)) resume(context, location);
  enter(invocation, location, [[ROOT, args[0]]]);
  return location;
}

export const encryptCommand: Command = {
  name: "encrypt",
  summary: "Encrypt the files that not everybody may read, from the next commit on",
  usage: ["[--off] [DIR]"],
  flags: [{ name: "off", summary: "Encrypt no further files. Those that are encrypted stay so." }],
  description: [
    "From now on, each file that others cannot read, by its own mode or that of a directory in the working copy, passes through age on its way to the repository and back. Private files that are already versioned are encrypted by the next commit, but their older revisions stay as they are. This covers the whole working copy, and can be repeated.",
    "A DIR that is in no working copy becomes one of the local repository, so that its first save or an import is encrypted already.",
    "Files are encrypted to the public keys in age-recipients in the configuration folder. If there is no such file, a key is made and stored beside it as age-identity. That key is never versioned, and a .gitignore beside it keeps it from git and etckeeper too: keep a copy elsewhere, since nothing can be restored without it. The variable FSVS_AGE_IDENTITY names another file to decrypt with.",
  ],
  examples: ["fsvs encrypt /etc"],
  run(invocation) {
    const { context, terminal } = invocation;
    const say = (message: string): void => context.report({ type: "notice", message });
    expectArguments(invocation, 0, 1);
    const fresh = newLocation(invocation);
    const location = fresh ?? findTargets(invocation).location;
    if (invocation.flags.has("off")) {
      changing(invocation, location, stopEncrypting);
      return terminal.summary(`No further files in ${location.root} are encrypted.`);
    }
    changing(invocation, location, (wc) => {
      hideKeyFromGit(context);
      const key = provideKey(context);
      warnIfGitHasKey(context);
      if (key) say(`keep a copy of ${key} on another machine: it alone can decrypt the files`);
      if (fresh && wc.urls.length === 0) {
        reportLostRepository(context);
        const url = localUrl(wc);
        defineUrls(wc, [], [{ url }]);
        say(`${location.root} is now a working copy of ${url}`);
      }
      const marked = encryptPrivateFiles(wc);
      terminal.summary(`Private files in ${location.root} are encrypted from the next commit on.`);
      const known = marked.filter((path) => wc.entry(path).origin !== "added").length;
      if (known > 0) say(`older revisions still hold ${counted(known, "private file")} in clear`);
    });
  },
};
