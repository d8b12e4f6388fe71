/** Tells whether pacman is running. Its lock is a plain file that stays behind after a crash. */
import type { Bytes } from "../../model/text/bytes.ts";
import { now, SECOND } from "../../model/metadata.ts";
import { exists, modifiedAt } from "../../sys/filesystem/files.ts";
import { isOpenInAnyProcess } from "../../sys/process/open-files.ts";

/** A lock younger than this always counts as held, since we may be unable to see its holder. */
const TRUSTED_AGE = 3600n * SECOND;

const SEARCH_LASTS_MILLISECONDS = 10_000;

let search: { lock: Bytes; at: number; isHeld: boolean } | undefined;

/** An answer is kept for a while: searching /proc is slow, and a save asks after every entry. */
function isHeld(lock: Bytes): boolean {
  if (search?.lock !== lock || Math.abs(Date.now() - search.at) > SEARCH_LASTS_MILLISECONDS)
    search = { lock, isHeld: isOpenInAnyProcess(lock), at: Date.now() };
  return search.isHeld;
}

export function isPacmanAtWork(softroot: Bytes): boolean {
  const lock = `${softroot}/var/lib/pacman/db.lck`;
  const createdAt = exists(lock) ? modifiedAt(lock) : undefined;
  if (createdAt === undefined) return false;
  const age = now() - createdAt;
  return (age < TRUSTED_AGE && age > -TRUSTED_AGE) || isHeld(lock);
}
