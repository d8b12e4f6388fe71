/** Finishes a split or a join that was interrupted, before either working copy is changed. */
import type { Context } from "../../config/context.ts";
import { isWorkingCopy, type Location, locationOf } from "../../config/location.ts";
import type { Url } from "../../config/urls.ts";
import { FsvsError } from "../../model/errors.ts";
import { absolute, namesOf } from "../../model/path.ts";
import type { Bytes } from "../../model/text/bytes.ts";
import { exists, folderOf, removeFile, textOf } from "../../sys/filesystem/files.ts";
import { LockedWorkingCopy } from "../../working-copy/locked-working-copy.ts";
import { finishTransfer } from "./finish.ts";
import { findLanded } from "./revision.ts";
import {
  clearTransfer,
  journalFile,
  type Landed,
  pointerFile,
  readTransfer,
  type Transfer,
} from "./transfer.ts";

/** Runs `work` under a lock, whether or not a transfer is unfinished. */
export function withBareLock<T>(
  context: Context,
  location: Location,
  work: (wc: LockedWorkingCopy) => T,
): T {
  const wc = LockedWorkingCopy.acquire(context, location);
  try {
    return work(wc);
  } finally {
    wc.close();
  }
}

interface Finished {
  readonly action: Transfer["action"];
  readonly root: Bytes;
  readonly landed: Landed;
}

function finishJournal(outer: LockedWorkingCopy): Finished | undefined {
  const { context, location } = outer;
  const transfer = readTransfer(location);
  if (!transfer) return undefined;
  const { action } = transfer;
  const root = absolute(location.root, transfer.path);
  const landed = transfer.landed ?? findLanded(outer, transfer);
  if (!landed) {
    clearTransfer(location, locationOf(context.areas, root));
    return undefined;
  }
  context.report({ type: "notice", message: `finishing the interrupted ${action} of ${root}` });
  withBareLock(context, locationOf(context.areas, root), (inner) =>
    finishTransfer(outer, inner, transfer, landed),
  );
  return { action, root, landed };
}

function finishAt(context: Context, location: Location): Finished | undefined {
  return withBareLock(context, location, (outer) => {
    try {
      return finishJournal(outer);
    } catch (error) {
      if (!(error instanceof FsvsError)) throw error;
      throw new FsvsError(
        `cannot finish an interrupted split or join in ${location.root}: ${error.message}`,
        `put that right and try again; if it cannot be, remove ${journalFile(location)}`,
      );
    }
  });
}

/**
 * Finishes the transfers that may change which working copy a folder belongs to. Returns the
 * result of one that is `action` on that very folder.
 */
export function finishTransfersAbove(
  context: Context,
  folder: Bytes,
  action?: Transfer["action"],
): Landed | undefined {
  let result: Landed | undefined;
  for (let root = folder; root !== "/";) {
    root = folderOf(root);
    const location = locationOf(context.areas, root);
    const finished = exists(journalFile(location)) ? finishAt(context, location) : undefined;
    if (finished?.root === folder && finished.action === action) result = finished.landed;
  }
  return result;
}

/** The working copy with the journal of a transfer that this one is part of. We hold the lock. */
function journalOwner({ areas }: Context, location: Location): Location | undefined {
  if (exists(journalFile(location))) return location;
  const path = textOf(pointerFile(location));
  if (path === "") return undefined;
  const outer = locationOf(areas, namesOf(path).reduce(folderOf, location.root));
  if (exists(journalFile(outer))) return outer;
  removeFile(pointerFile(location));
  return undefined;
}

/** Locks a working copy that is part of no unfinished transfer. */
export function acquireAfterTransfer(
  context: Context,
  location: Location,
  urlsOf: (location: Location) => readonly Url[],
): LockedWorkingCopy {
  for (;;) {
    const wc = LockedWorkingCopy.acquire(context, location, urlsOf);
    const outer = journalOwner(context, location);
    if (!outer) return wc;
    // The outer lock is always taken first.
    wc.close();
    const finished = finishAt(context, outer);
    const hasLostPaths =
      finished?.action === "split"
        ? outer.root === location.root || wc.urls.length === 0
        : finished && !isWorkingCopy(context.areas, location.root);
    if (hasLostPaths)
      throw new FsvsError(
        `nothing else was done, since ${finished?.root} belongs to another working copy now`,
        "run the command again",
      );
  }
}
