/** The error for a path that is in no working copy. */
import type { Areas } from "../../config/areas.ts";
import { FsvsError } from "../../model/errors.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { escapeControls } from "../../model/text/escape.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { isFolder } from "../../sys/filesystem/files.ts";
import { userId } from "../../sys/process/process.ts";
import { knownLocations } from "../../working-copy/known.ts";
import { sudoError, workingCopiesOfRoot } from "./sudo.ts";

const MOST_LISTED = 10;

function listing(title: string, roots: readonly Bytes[]): Bytes {
  if (roots.length === 0) return "";
  const lines = roots
    .toSorted()
    .slice(0, MOST_LISTED)
    .map((root) => escapeControls(root));
  if (roots.length > MOST_LISTED)
    lines.push(`and ${roots.length - MOST_LISTED} more; see "fsvs list --working-copies"`);
  return [`\n${title}`, ...lines].join("\n  ");
}

/** `forgotten` is the root of the forgotten working copy that holds the place. */
export function notInWorkingCopy(areas: Areas, place: Bytes, forgotten?: Bytes): FsvsError {
  const { message, hint } =
    (forgotten === undefined ? sudoError(areas, place) : undefined) ??
    new FsvsError(
      `${place} is not in a working copy`,
      forgotten !== undefined
        ? `${forgotten === place ? "it" : forgotten} was forgotten; "fsvs save ${shellWord(forgotten)}" goes on with its history`
        : 'start one with "fsvs save", "fsvs urls URL" or "fsvs checkout URL"',
    );
  const own = knownLocations(areas)
    .map(({ root }) => root)
    .filter(isFolder);
  const ofRoot = workingCopiesOfRoot(areas).filter((root) => root !== place);
  return new FsvsError(
    message,
    (hint ?? "") +
      listing(userId() !== 0 ? "Your working copies:" : "Working copies on this machine:", own) +
      listing("Working copies that need sudo:", ofRoot),
  );
}
