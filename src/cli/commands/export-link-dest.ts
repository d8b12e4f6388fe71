import { existingFolder } from "../../config/location.ts";
import { exportLinked } from "../../export/link-dest.ts";
import { FsvsError } from "../../model/errors.ts";
import type { Command } from "../command.ts";
import { exportArguments } from "./export.ts";

export const exportLinkDestCommand: Command = {
  name: "export",
  selectedBy: ["link-dest"],
  summary: "Restore a URL into the current directory, sharing files with an earlier export",
  usage: ["--link-dest DIR [-r REV] URL"],
  description: [
    "A file that has the same path, content and metadata in DIR becomes a hard link to that one, and is not fetched. Editing it later changes both exports.",
  ],
  examples: ["fsvs export --link-dest ../monday svn://server/hosts/mail/etc"],
  flags: [{ name: "link-dest", value: "DIR", summary: "An earlier export on this filesystem." }],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    const { spec, wanted } = exportArguments(invocation);
    const [earlier, another] = flags.values("link-dest");
    if (!earlier || another !== undefined) throw new FsvsError("--link-dest takes one directory");
    const here = existingFolder(".");
    const revision = exportLinked(context, here, existingFolder(earlier), spec, wanted);
    terminal.summary(`Exported revision\t${revision}.`);
  },
};
