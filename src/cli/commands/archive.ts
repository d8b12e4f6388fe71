import { absoluteLocation, localRepository, prepareRepositoryParent } from "../../config/areas.ts";
import { enclosingWorkingCopy, existingFolder } from "../../config/location.ts";
import { looksLikeUrl } from "../../config/urls.ts";
import { loadDump, writeDump } from "../../history/upkeep/archive.ts";
import type { Bytes } from "../../model/bytes.ts";
import { FsvsError } from "../../model/errors.ts";
import { isWithin } from "../../model/path.ts";
import { localPlaceOf, locationOfUrl } from "../../repo/local-folder.ts";
import { Names } from "../../repo/names.ts";
import { Repository } from "../../repo/repository.ts";
import { isTerminal } from "../../sys/process.ts";
import { STDIN } from "../../sys/streams.ts";
import type { Command, Invocation } from "../command.ts";
import {
  givenUrl,
  refuseLimits,
  refuseRemote,
  requireLocal,
  targetUrl,
  urlOfFolder,
} from "../repository-target.ts";
import { expectArguments } from "../targets.ts";
import { refuseScreen } from "./export-format.ts";

const LOAD_REMEDY = 'run "fsvs archive --load DIR" or "svnadmin load DIR"';

/** Outside a working copy, the repository of `save` is meant. */
function archiveUrl(invocation: Invocation): Bytes {
  const { options, areas } = invocation.context;
  return invocation.args.length > 0 || enclosingWorkingCopy(areas, existingFolder("."))
    ? targetUrl(invocation)
    : urlOfFolder(localRepository(options, areas));
}

function folderToLoad(invocation: Invocation): Bytes {
  const { options, areas } = invocation.context;
  const [argument] = invocation.args;
  if (argument === "") throw new FsvsError("an empty argument is not a path");
  if (argument !== undefined && !looksLikeUrl(argument)) return absoluteLocation(argument);
  const url = argument === undefined ? archiveUrl(invocation) : givenUrl(invocation, argument);
  refuseRemote(url, "load into", LOAD_REMEDY);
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

export const archiveCommand: Command = {
  name: "archive",
  summary: "Write a local repository to standard output as a Subversion dump",
  usage: ["[-r REV] [URL | DIR]"],
  description: [
    "The dump has the whole repository, with the history of all its working copies, up to REV. Without an argument it is that of the working copy, or outside any the one that save uses. It holds private files as they are stored, so keep it private.",
  ],
  examples: ["(umask 077; fsvs archive /etc | zstd > history.dump.zst)"],
  run(invocation) {
    const { context, terminal, flags } = invocation;
    expectArguments(invocation, "archive [-r REV] [URL | DIR]", 0, 1);
    const url = archiveUrl(invocation);
    const { folder } = requireLocal(
      url,
      "archive",
      'run "fsvs archive DIR" or "svnadmin dump DIR"',
    );
    refuseScreen(terminal, "a dump");
    const repository = new Repository(url, new Names(), context);
    const last = repository.resolve(flags.revision ?? "HEAD");
    repository.session.close();
    writeDump(folder, last, (chunk) => terminal.write(chunk.toString("latin1")));
  },
};

export const archiveLoadCommand: Command = {
  name: "archive",
  selectedBy: ["load"],
  summary: "Make a local repository from a Subversion dump on standard input",
  usage: ["--load [URL | DIR]"],
  description: [
    "DIR must not exist, or be an empty folder or a repository without revisions. The repository is built beside it and verified first, so a bad dump leaves nothing behind.",
  ],
  examples: ["zstd -dc history.dump.zst | fsvs archive --load /var/lib/fsvs/repository"],
  flags: [{ name: "load", summary: "Read a dump instead of writing one." }],
  run(invocation) {
    const { context, terminal } = invocation;
    expectArguments(invocation, "archive --load [URL | DIR] < DUMP", 0, 1);
    refuseLimits(invocation, "archive --load");
    const folder = folderToLoad(invocation);
    if (isTerminal(STDIN))
      throw new FsvsError("the dump is read from standard input", "fsvs archive --load DIR < DUMP");
    terminal.summary(`Loaded ${folder} up to revision\t${loadDump(context, folder)}.`);
  },
};
