import { counted } from "../../model/text/counted.ts";
import { encryptPrivateFiles, stopEncrypting } from "../../sync/setup/encryption.ts";
import { provideKey } from "../../working-copy/secrets/age-keys.ts";
import { findTargets } from "../arguments/targets.ts";
import { expectArguments } from "../arguments/usage.ts";
import type { Command } from "../command.ts";
import { changing } from "../open.ts";

export const encryptCommand: Command = {
  name: "encrypt",
  summary: "Encrypt the files that not everybody may read, from the next commit on",
  usage: ["[--off] [DIR]"],
  flags: [{ name: "off", summary: "Encrypt no further files. Those that are encrypted stay so." }],
  description: [
    "From now on, each file that others cannot read, by its own mode or that of a directory in the working copy, passes through age on its way to the repository and back. Private files that are already versioned are encrypted by the next commit, but their older revisions stay as they are. This covers the whole working copy, and can be repeated.",
    "Files are encrypted to the public keys in age-recipients in the configuration folder. If there is no such file, a key is made and stored beside it as age-identity. That key is never versioned: keep a copy elsewhere, since nothing can be restored without it. The variable FSVS_AGE_IDENTITY names another file to decrypt with.",
  ],
  examples: ["fsvs encrypt /etc"],
  run(invocation) {
    const { context, terminal } = invocation;
    const say = (message: string): void => context.report({ type: "notice", message });
    expectArguments(invocation, 0, 1);
    const { location } = findTargets(invocation);
    if (invocation.flags.has("off")) {
      changing(invocation, location, stopEncrypting);
      return terminal.summary(`No further files in ${location.root} are encrypted.`);
    }
    changing(invocation, location, (wc) => {
      const key = provideKey(context);
      if (key) say(`keep a copy of ${key} on another machine: it alone can decrypt the files`);
      const marked = encryptPrivateFiles(wc);
      terminal.summary(`Private files in ${location.root} are encrypted from the next commit on.`);
      const known = marked.filter((path) => wc.entry(path).origin !== "added").length;
      if (known > 0) say(`older revisions still hold ${counted(known, "private file")} in clear`);
    });
  },
};
