/** git takes revisions where log and diff take paths. */
import { FsvsError } from "../../model/errors.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { exists } from "../../sys/filesystem/files.ts";
import type { Invocation } from "../command.ts";

const REVISION = String.raw`(?:HEAD(?:~\d*|\^+)?|r?\d+)`;
const ONE_OR_RANGE = new RegExp(`^${REVISION}(?:(?:\\.\\.|:)${REVISION})?$`);

const isRevision = (word: Bytes): boolean => ONE_OR_RANGE.test(word) && !exists(word);

/**
 * Runs `work`, and if it fails after a revision was given as a path, hints at -r. Such a word is
 * not refused at once, since it may name a deleted file.
 */
export function hintingAtRevision(
  command: string,
  { args, flags }: Invocation,
  work: () => void,
): void {
  try {
    work();
  } catch (error) {
    const firstPath = args.findIndex((word) => !isRevision(word));
    const given = args.slice(0, firstPath < 0 ? undefined : firstPath);
    const ends = given.flatMap((word) => word.split(/\.\.|:/));
    if (!(error instanceof FsvsError) || flags.has("revision") || ![1, 2].includes(ends.length))
      throw error;
    const words = [ends.join(":"), ...args.slice(given.length)].map(shellWord);
    throw new FsvsError(
      error.message,
      `a revision needs -r, as in "fsvs ${command} -r ${words.join(" ")}"`,
    );
  }
}
