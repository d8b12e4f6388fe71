import { localRepository } from "../../config/areas.ts";
import { enclosingWorkingCopy, existingFolder } from "../../config/location.ts";
import { writeDump } from "../../upkeep/archive.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { isRepository } from "../../repo/local/local-folder.ts";
import { Names } from "../../repo/names.ts";
import { Repository } from "../../repo/repository.ts";
import type { Command, Invocation } from "../command.ts";
import { refuseScreen } from "../output/refuse-screen.ts";
import { requireLocal, targetUrl, urlOfFolder } from "../arguments/repository-target.ts";
import { refuseIfOnlyRootSaves } from "../arguments/sudo.ts";
import { expectArguments } from "../arguments/usage.ts";

/** The URL to archive. Outside a working copy, the default is the local repository of `save`. */
export function archiveUrl(invocation: Invocation): Bytes {
  const { options, areas } = invocation.context;
  if (invocation.args.length > 0 || enclosingWorkingCopy(areas, existingFolder(".")))
    return targetUrl(invocation);
  const folder = localRepository(options, areas);
  if (!isRepository(folder) && !options.isSet("local_repo")) refuseIfOnlyRootSaves(areas);
  return urlOfFolder(folder);
}

export const archiveCommand: Command = {
  name: "archive",
  summary: "Write a local repository to standard output as a Subversion dump",
  usage: ["[-r REV] [-u NAME] [URL | DIR]"],
  description: [
    "The dump has the whole repository, with the history of all its working copies, up to REV. Without an argument it is that of the working copy, or outside any the one that save uses. It holds private files as they are stored, so keep it private.",
  ],
  examples: ["(umask 077; fsvs archive /etc | zstd > history.dump.zst)"],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    expectArguments(invocation, 0, 1);
    const url = archiveUrl(invocation);
    const { folder } = requireLocal(
      url,
      "archive",
      'run "fsvs archive DIR" or "svnadmin dump DIR"',
    );
    refuseScreen(terminal, "a dump");
    const repository = Repository.open(url, new Names(), context);
    const last = repository.resolve(flags.revision ?? "HEAD");
    repository.session.close();
    writeDump(folder, last, (chunk) => terminal.write(chunk.toString("latin1")));
  },
};
