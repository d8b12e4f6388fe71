import { absoluteLocation, localRepository, prepareRepositoryParent } from "../../config/areas.ts";
import { looksLikeUrl } from "../../config/urls.ts";
import { loadDump } from "../../upkeep/archive.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { isWithin } from "../../model/path.ts";
import { localPlaceOf, locationOfUrl } from "../../repo/local/local-folder.ts";
import { isTerminal } from "../../sys/process/process.ts";
import { STDIN } from "../../sys/process/streams.ts";
import type { Command, Invocation } from "../command.ts";
import { givenUrl, refuseRemote } from "../arguments/repository-target.ts";
import { expectArguments } from "../arguments/usage.ts";
import { archiveUrl } from "./archive.ts";

const REMEDY = 'run "fsvs archive --load DIR" or "svnadmin load DIR"';

function folderToLoad(invocation: Invocation): Bytes {
  const { options, areas } = invocation.context;
  const [argument] = invocation.args;
  if (argument === "") throw new FsvsError("an empty argument is not a path");
  if (argument !== undefined && !looksLikeUrl(argument)) return absoluteLocation(argument);
  const url = argument === undefined ? archiveUrl(invocation) : givenUrl(invocation, argument);
  refuseRemote(url, "load into", REMEDY);
  const folder = localPlaceOf(url)?.folder;
  if (folder !== undefined || argument !== undefined) return folder ?? locationOfUrl(url);
  const own = localRepository(options, areas);
  if (!isWithin(locationOfUrl(url), own)) {
    throw new FsvsError(
      `there is no repository at ${url}, and the URL does not say which of its folders is to be one`,
      "name the folder: fsvs archive --load DIR",
    );
  }
  prepareRepositoryParent(options, own);
  return own;
}

export const archiveLoadCommand: Command = {
  name: "archive",
  selectedBy: ["load"],
  summary: "Make a local repository from a Subversion dump on standard input",
  usage: ["--load [-u NAME] [URL | DIR]"],
  description: [
    "DIR must not exist, or be an empty folder or a repository without revisions. The repository is built beside it and verified first, so a bad dump leaves nothing behind.",
  ],
  examples: ["zstd -dc history.dump.zst | fsvs archive --load /var/lib/fsvs/repository"],
  flags: [{ name: "load", summary: "Read a dump instead of writing one." }],
  run(invocation) {
    const { context, terminal } = invocation;
    expectArguments(invocation, 0, 1);
    const folder = folderToLoad(invocation);
    if (isTerminal(STDIN))
      throw new FsvsError("the dump is read from standard input", "fsvs archive --load DIR < DUMP");
    terminal.summary(`Loaded ${folder} up to revision\t${loadDump(context, folder)}.`);
  },
};
