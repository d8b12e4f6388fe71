import { findSavePlace } from "../../automatic/save.ts";
import { checkNamedAreas } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { existingFolder, isForgotten, type Location, locationOf } from "../../config/location.ts";
import { FsvsError, Interrupted } from "../../model/errors.ts";
import { absolute, ROOT } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { counted } from "../../model/text/counted.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { resume } from "../../sync/nesting/forget.ts";
import { hideKeyFromGit, inheritEncryption } from "../../sync/setup/encryption.ts";
import { exists } from "../../sys/filesystem/files.ts";
import { METADATA_FILE } from "../../upkeep/import/git/etckeeper-file.ts";
import { type Source, SOURCES } from "../../upkeep/import/history.ts";
import { importHistory, type ImportResult } from "../../upkeep/import/import.ts";
import { warnIfGitHasKey } from "../../upkeep/import/key.ts";
import { secretKeyFile } from "../../working-copy/boundary/boundary.ts";
import { enter } from "../arguments/targets.ts";
import { expectArguments, usageError } from "../arguments/usage.ts";
import type { Command, Invocation } from "../command.ts";

const OTHER_SYSTEMS = [".hg", ".bzr", "_darcs"];

const TURNING_OFF = [
  'etckeeper still makes its own commits. To turn it off, remove its package: "apt remove etckeeper".',
  'That keeps .git, while "apt purge etckeeper" and "etckeeper uninit" offer to delete it.',
];

function sourceOf(invocation: Invocation): Source {
  const given = invocation.flags.value("from");
  const source = SOURCES.find((name) => name === given);
  if (source) return source;
  const problem = given === undefined ? "--from is missing" : `cannot import from "${given}"`;
  throw usageError(invocation, problem);
}

function gitTree({ args, context }: Invocation, source: Source): Bytes {
  const isHere = source === "git" || exists(METADATA_FILE);
  const folder = existingFolder(args[0] ?? (isHere ? "." : `${context.areas.softroot}/etc`));
  if (exists(absolute(folder, ".git"))) return folder;
  const other = OTHER_SYSTEMS.find((name) => exists(absolute(folder, name)));
  throw new FsvsError(
    `${folder} has no .git`,
    other === undefined
      ? "name the top directory of git's working tree"
      : `only git can be read; convert the history in ${other} to git first`,
  );
}

function locationFor(
  context: Context,
  folder: Bytes,
  source: Source,
  startsAnew: boolean,
): Location {
  const tell = (message: Bytes): void => context.report({ type: "notice", message });
  const { location, path } = findSavePlace(context, folder, startsAnew, tell);
  if (path === ROOT) return location;
  if (startsAnew) return locationOf(context.areas, folder);
  throw new FsvsError(
    `cannot import into ${folder}: it is part of the working copy ${location.root}`,
    `"fsvs import --from ${source} --new ${shellWord(folder)}" makes it a working copy of its own`,
  );
}

function summaryOf({ url, formerUrl, revisions, earlier, tags, patterns }: ImportResult): Bytes[] {
  const [first, last] = [revisions[0], revisions.at(-1)];
  const range = first === last ? `revision ${first}` : `revisions ${first} to ${last}`;
  const commits = counted(revisions.length, earlier > 0 ? "more commit" : "commit");
  return [
    first === undefined
      ? `Every commit is in ${url} already.`
      : `Imported ${commits} as ${range} of ${url}.`,
    tags > 0 && `Imported ${counted(tags, "tag")}; "fsvs tag" lists them.`,
    patterns > 0 &&
      `git's ignore rules became ${counted(patterns, "pattern")}; "fsvs ignore dump" shows them.`,
    formerUrl !== undefined && `What was stored before stays in ${formerUrl}.`,
  ].filter((line) => line !== false);
}

export const importCommand: Command = {
  name: "import",
  summary: "Bring in the history of etckeeper or git",
  usage: ["--from etckeeper [--new] [DIR]", "--from git [--new] [DIR]"],
  description: [
    "Each commit on the first-parent line of the checked-out branch becomes a revision, with its author, date and message. Tags and ignore rules come too. DIR is the top of git's working tree, by default the current directory; for etckeeper it is /etc, unless the current directory has a .etckeeper. If DIR is no working copy yet, it becomes one of the local repository, as with save.",
    "With etckeeper, owners, modes and empty directories come from each commit's .etckeeper, which is read and never run, and is not stored itself. With git, owners and modes are those on disk, and a file that is gone is stored as private.",
    'The tree and .git are not changed, and nothing from git\'s configuration or hooks is run. Afterwards status shows what was not committed in git. To encrypt the private files in all imported revisions, run "fsvs encrypt DIR" first.',
    "Run it again to finish an import that was cut short, or to add newer commits. That works until the tree is saved with fsvs. A server must have a pre-revprop-change hook that allows setting authors and dates.",
  ],
  examples: ["fsvs import --from etckeeper", "fsvs import --from git /srv/www"],
  flags: [
    { name: "from", value: "TOOL", summary: "What wrote the history: etckeeper or git." },
    {
      name: "new",
      summary:
        "If the directory has another history in fsvs, give it a new URL for the imported one.",
    },
  ],
  run(invocation) {
    const { context, terminal, flags, args } = invocation;
    expectArguments(invocation, 0, 1);
    const [source, startsAnew] = [sourceOf(invocation), flags.has("new")];
    checkNamedAreas(context.areas, context.options);
    const location = locationFor(context, gitTree(invocation, source), source, startsAnew);
    enter(invocation, location, [[ROOT, args[0]]]);
    terminal.outliveReader();
    if (exists(secretKeyFile(context.areas))) {
      hideKeyFromGit(context);
      warnIfGitHasKey(context);
    }
    if (isForgotten(context.areas, location.root)) resume(context, location);
    inheritEncryption(context, location);
    try {
      for (const line of summaryOf(importHistory(context, location, { source, startsAnew })))
        terminal.summary(line);
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
      throw new FsvsError("interrupted", "run the same command again to finish the import");
    }
    if (source === "etckeeper") for (const line of TURNING_OFF) terminal.remark(line);
  },
};
