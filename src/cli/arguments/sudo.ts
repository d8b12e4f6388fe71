/**
 * Notices that sudo was forgotten. An ordinary user has working copies and a repository of their
 * own, so without this /etc would seem never saved, and a save would start a second history.
 */
import { type Areas, areasOfRoot } from "../../config/areas.ts";
import type { Context } from "../../config/context.ts";
import { enclosingWorkingCopy, isWorkingCopy } from "../../config/location.ts";
import { FsvsError, hasCode, unless } from "../../model/errors.ts";
import { nameOf } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { shellWord } from "../../model/text/shell-word.ts";
import { Directory } from "../../sys/filesystem/directory.ts";
import { exists, folderOf, isFolder, isWritable } from "../../sys/filesystem/files.ts";
import { systemAccounts } from "../../sys/process/accounts.ts";
import { userId } from "../../sys/process/process.ts";
import { knownLocations } from "../../working-copy/known.ts";

const AGAIN = "run the command again with sudo";

/** The name of the owner of the folder at or above a place, unless it is ours or we may write. */
function otherOwnerOf(place: Bytes): Bytes | undefined {
  if (!isFolder(place) && place !== "/") return otherOwnerOf(folderOf(place));
  if (userId() === 0 || isWritable(place)) return undefined;
  const uid = unless(["EACCES"], () =>
    Directory.open(folderOf(place)).use((parent) => parent.statOf(nameOf(place) || ".")?.uid),
  );
  if (uid === undefined || uid === userId()) return undefined;
  return systemAccounts.users.nameOf(uid) ?? `the user ${uid}`;
}

/** The roots of root's working copies, as far as an ordinary user with others can see them. */
export function workingCopiesOfRoot(areas: Areas): Bytes[] {
  const system = areasOfRoot(areas);
  return system ? knownLocations(system).map(({ root }) => root) : [];
}

/** Explains a place that is in none of the user's working copies, if sudo would change that. */
export function sudoError(areas: Areas, place: Bytes, alternative = ""): FsvsError | undefined {
  const system = areasOfRoot(areas);
  if (!system) return undefined;
  const kept = enclosingWorkingCopy(system, place)?.root;
  const owner = otherOwnerOf(place);
  if (kept !== undefined) {
    const subject = kept === place ? `${place} is` : `${place} lies in ${kept},`;
    const own = owner === undefined ? '; to keep a history of your own, use "fsvs save"' : "";
    return new FsvsError(`${subject} a working copy of root's`, AGAIN + (own || alternative));
  }
  if (owner === undefined) return undefined;
  const isHidden = exists(system.conf) && !isFolder(system.conf);
  return new FsvsError(
    `${place} belongs to ${owner}, and ${isHidden ? "only root can see whether it is saved" : "is not saved yet"}`,
    (isHidden ? AGAIN : `start its history with sudo, as in "sudo fsvs save ${shellWord(place)}"`) +
      alternative,
  );
}

/** Naming one of the folders shows that a working copy of the user's own is meant. */
function startsTreeOfOthers({ areas, options }: Context, root: Bytes): boolean {
  const hasNamed = (["conf", "waa", "local_repo"] as const).some((name) => options.isSet(name));
  if (userId() === 0 || hasNamed) return false;
  return !isWorkingCopy(areas, root) && otherOwnerOf(root) !== undefined;
}

/** Says so if a user's default folders get a working copy of a tree that is somebody else's. */
export function noteTreeOfOthers(context: Context, root: Bytes): void {
  const error = startsTreeOfOthers(context, root) && sudoError(context.areas, root);
  if (error)
    context.report({
      type: "notice",
      message: `${error.message}; without sudo, this is a working copy of your own`,
    });
}

/** Throws before such a tree is saved in a repository in the user's home. */
export function refuseTreeOfOthers(context: Context, root: Bytes): void {
  if (!startsTreeOfOthers(context, root)) return;
  const alternative = `; for a history of your own, of what you may read, use "fsvs save --new ${shellWord(root)}"`;
  const error = sudoError(context.areas, root, alternative);
  if (error) throw error;
}

function errorInCopyOfRoot(areas: Areas, place: Bytes): FsvsError | undefined {
  const system = areasOfRoot(areas);
  const isRoots =
    system && enclosingWorkingCopy(system, place) && otherOwnerOf(place) !== undefined;
  return isRoots ? sudoError(areas, place) : undefined;
}

/** For a command that also works outside a working copy, and would do something else there. */
export function refuseWorkingCopyOfRoot(areas: Areas, place: Bytes): void {
  const error = errorInCopyOfRoot(areas, place);
  if (error) throw error;
}

/** The same for one that only reads, which a script may do in any directory. */
export function noteWorkingCopyOfRoot({ areas, report }: Context, place: Bytes): void {
  const error = errorInCopyOfRoot(areas, place);
  if (error)
    report({
      type: "notice",
      message: `${error.message}; without sudo, you see your own settings`,
    });
}

/** For a command on the whole machine, which would find nothing to do among the user's things. */
export function refuseIfOnlyRootSaves(areas: Areas): void {
  const roots = workingCopiesOfRoot(areas).sort();
  if (roots.length > 0 && knownLocations(areas).length === 0)
    throw new FsvsError(`only root has working copies here: ${roots.join(", ")}`, AGAIN);
}

/** Adds a hint to a failure that root would not have had. */
export function withSudoHint(error: FsvsError): FsvsError {
  const isDenied = hasCode(error, "EACCES") || error.message.includes("Permission denied");
  if (userId() === 0 || error.hint !== undefined || !isDenied) return error;
  const hinted = new FsvsError(error.message, `if that belongs to root, ${AGAIN}`);
  return Object.assign(hinted, { stack: error.stack });
}
