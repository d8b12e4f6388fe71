import {
  type CopyGuess,
  guessCopies,
  type Similarity,
  REASONS,
} from "../../history/copy-detection/copy-sources.ts";
import { counted } from "../../model/text/counted.ts";
import type { Command } from "../command.ts";
import { reading } from "../open.ts";
import type { Terminal } from "../output/terminal.ts";
import { findTargets } from "../arguments/targets.ts";

function reasonsText(similarity: Similarity, withShares: boolean): string {
  return REASONS.flatMap((reason) => {
    const share = similarity[reason];
    if (share === undefined) return [];
    const isPartial = reason === "dirlist" || reason === "manber";
    return withShares && isPartial
      ? `${reason}=${(Math.floor(share * 1000) / 10).toFixed(1)}%`
      : reason;
  }).join(",");
}

function printGuesses(terminal: Terminal, guesses: readonly CopyGuess[]): void {
  const { isVerbose } = terminal;
  for (const { path, sources, truncated } of guesses) {
    if (sources.length > 0) terminal.line(terminal.path(path));
    else if (isVerbose) terminal.line(`- No copyfrom relation found for ${terminal.path(path)}`);
    for (const [source, similarity] of sources)
      terminal.line(`  ${reasonsText(similarity, isVerbose)}:${terminal.path(source)}`);
    if (truncated) terminal.line("  ...");
  }
  const count = guesses.filter(({ sources }) => sources.length > 0).length;
  if (count === 0) terminal.summary("No copyfrom relations found.");
  else if (isVerbose) terminal.summary(`${counted(count, "copyfrom relation")} found.`);
}

export const copyfromDetectCommand: Command = {
  name: "copyfrom-detect",
  aliases: ["copy-detect"],
  summary: "Guess where new entries were copied or moved from",
  usage: ["[-v] [PATH...]"],
  description: [
    "Prints each new entry that resembles a versioned one, and below it up to 31 possible sources, the likeliest first. It marks nothing; use copy or move for that.",
    "The reasons are name for the same name, md5 for the same content, inode for the same inode, manber for a file with at least half of its blocks in common, and dirlist for a directory with names in common. With -v, the last two come with a percentage, and entries with no source are listed too.",
    "For manber, versioned files of a similar size are read, and those that were changed or deleted are fetched from the repository. With -o copyfrom_exp=no, no content is read.",
  ],
  examples: ["fsvs copyfrom-detect -v /etc/apache2"],
  run(invocation) {
    const { context, terminal } = invocation;
    const { location, paths } = findTargets(invocation);
    const scopes = paths.map((path) => ({ path, depth: Infinity }));
    reading(invocation, location, (wc) =>
      printGuesses(terminal, guessCopies(wc, scopes, context.options.flag("copyfrom_exp"))),
    );
  },
};
